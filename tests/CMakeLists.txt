find_package(GTest REQUIRED)
find_package(benchmark REQUIRED)
include(GoogleTest)

add_executable(unit_tests)
pairinv_add_folders(unit_tests
  core+model+kernels+measure+sampling data+liquid posterior+basis+study+runs+parallel
  inversion+assessment io+api)
target_include_directories(unit_tests PRIVATE .)
target_link_libraries(unit_tests PRIVATE pairinv_calls GTest::gmock_main)
target_compile_definitions(unit_tests PRIVATE PAIRINV_SOURCE="${PROJECT_SOURCE_DIR}")
# The work is in the library; the tests themselves only need to compile quickly.
# GCC takes the files of a unit for headers, and would warn of their unnamed namespaces.
target_compile_options(unit_tests PRIVATE -O1 $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
target_precompile_headers(unit_tests PRIVATE ${PAIRINV_COMMON_HEADERS} <gmock/gmock.h>)
gtest_discover_tests(unit_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
  PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)

# tools/benchmark builds these.
add_executable(move_benchmark EXCLUDE_FROM_ALL benchmarks/move_benchmark.cpp)
target_link_libraries(move_benchmark PRIVATE pairinv_internal benchmark::benchmark_main)
add_executable(gradient_benchmark EXCLUDE_FROM_ALL benchmarks/gradient_benchmark.cpp)
target_link_libraries(gradient_benchmark PRIVATE pairinv_internal)
# And tools/validate this.
add_executable(stand_in EXCLUDE_FROM_ALL validation/stand_in.cpp)
target_include_directories(stand_in PRIVATE .)
target_compile_options(stand_in PRIVATE -O2)
target_link_libraries(stand_in PRIVATE pairinv_internal)
add_executable(long_messages end_to_end/long_messages.cpp)
target_link_libraries(long_messages PRIVATE pairinv_parallel)

# Compiled with the tests, so that it does not fall behind, but linked only by tools/fuzz.
if(PAIRINV_FUZZ)
  add_executable(fuzzer fuzz/fuzzer.cpp)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
else()
  add_library(fuzzer OBJECT fuzz/fuzzer.cpp)
endif()
target_include_directories(fuzzer PRIVATE .)
target_link_libraries(fuzzer PRIVATE pairinv_internal)

find_package(Python 3.9 REQUIRED COMPONENTS Interpreter)
file(GLOB suites CONFIGURE_DEPENDS end_to_end/test_*.py)
foreach(suite IN LISTS suites)
  get_filename_component(name ${suite} NAME_WE)
  add_test(NAME ${name} COMMAND ${Python_EXECUTABLE} -m pytest -q -rs -p no:cacheprovider ${suite})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "PAIRINV_BUILD=${PROJECT_BINARY_DIR}" TIMEOUT 900
    SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in ")
endforeach()
# Most of its time is spent waiting for SLURM's clock.
set_tests_properties(test_slurm PROPERTIES COST 1000)
# The longest start first, so that no core is idle at the end.
set_tests_properties(test_resume test_install test_channels test_states PROPERTIES COST 500)
