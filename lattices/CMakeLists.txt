add_library(chromasweep_lattices OBJECT
    built_in_lattices.cpp check_layers.cpp check_relations.cpp checked_lattice.cpp cohomology.cpp colex.cpp csr.cpp
    css_code.cpp lift_tables.cpp restrictions.cpp sweep_numbering.cpp sweep_order.cpp sweep_rule.cpp sweep_tables.cpp
    torus.cpp)
target_link_libraries(chromasweep_lattices PUBLIC chromasweep_settings)
