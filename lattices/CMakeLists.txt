add_library(chromasweep_lattices OBJECT
    base/csr.cpp
    complexes/built_in_lattices.cpp complexes/checked_lattice.cpp complexes/cohomology.cpp complexes/colex.cpp
    complexes/bounded_lattices.cpp complexes/dual.cpp complexes/space.cpp
    codes/check_layers.cpp codes/check_relations.cpp codes/css_code.cpp codes/logicals.cpp codes/restrictions.cpp
    tables/descent_tables.cpp tables/lift_tables.cpp tables/sweep_numbering.cpp tables/sweep_order.cpp tables/sweep_rule.cpp
    tables/own_rule.cpp tables/side_tables.cpp tables/sweep_directions.cpp tables/sweep_tables.cpp
    tables/row_tables.cpp tables/watch_tables.cpp)
target_link_libraries(chromasweep_lattices PUBLIC chromasweep_settings)
compile_by_folder(chromasweep_lattices)
