# The module holds the library, so that a wheel needs no other file of ours.
pybind11_add_module(_core NO_EXTRAS core.cpp)
target_link_libraries(_core PRIVATE pairinv_calls)
target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O1>)

# The package can be imported from the build's folder `python`.
set(package ${PROJECT_BINARY_DIR}/python/pairinv)
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package} UNITY_BUILD OFF)
file(GLOB_RECURSE files RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/pairinv CONFIGURE_DEPENDS
  pairinv/*.py pairinv/*.pyi pairinv/py.typed)
foreach(file IN LISTS files)
  configure_file(pairinv/${file} ${package}/${file} COPYONLY)
endforeach()

get_filename_component(packages ${Python_SITEARCH} NAME)
set(PAIRINV_PYTHON_INSTALL_DIR lib/python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR}/${packages}
  CACHE STRING "Where the Python package is installed, relative to the prefix")
set(destination ${PAIRINV_PYTHON_INSTALL_DIR}/pairinv)
if(SKBUILD)
  set(destination pairinv)
endif()
install(TARGETS _core DESTINATION ${destination})
install(DIRECTORY pairinv/ DESTINATION ${destination} PATTERN __pycache__ EXCLUDE)
