add_library(chromasweep_lattices OBJECT
    base/csr.cpp
    complexes/bounded_lattices.cpp complexes/built_in_lattices.cpp complexes/checked_lattice.cpp complexes/cohomology.cpp complexes/colex.cpp complexes/dual.cpp complexes/space.cpp
    codes/check_relations.cpp codes/css_code.cpp codes/logicals.cpp codes/restrictions.cpp
    tables/descent_tables.cpp tables/lift_tables.cpp tables/side_tables.cpp)
target_link_libraries(chromasweep_lattices PUBLIC chromasweep_settings)
compile_by_folder(chromasweep_lattices)
