configure_file(${PROJECT_SOURCE_DIR}/include/pairinv/version.h.in
               ${PROJECT_BINARY_DIR}/include/pairinv/version.h)

file(GLOB library_sources CONFIGURE_DEPENDS */*.cpp)
list(FILTER library_sources EXCLUDE REGEX "/cli/main\\.cpp$")

add_library(pairinv_internal STATIC ${library_sources})
target_include_directories(pairinv_internal PUBLIC . ${PROJECT_BINARY_DIR}/include)
target_include_directories(pairinv_internal SYSTEM PUBLIC ${RANDOM123_INCLUDE_DIR} ${FFTW_INCLUDE_DIR})
target_link_libraries(pairinv_internal PUBLIC
  Eigen3::Eigen fmt::fmt hwy::hwy Boost::headers cereal::cereal HDF5::HDF5 MPI::MPI_CXX Threads::Threads
  ${FFTW_FLOAT_LIBRARY} $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
# No -march: login and compute nodes differ, so Highway picks the instruction set at run time.
target_compile_options(pairinv_internal PUBLIC -Wall -Wextra -fno-math-errno)
# Eigen sizes its matrix blocks from the host's caches, which would make sums differ by node.
target_compile_definitions(pairinv_internal PUBLIC EIGEN_NO_CPUID)
target_precompile_headers(pairinv_internal PRIVATE
  <Eigen/Core> <fmt/format.h> <algorithm> <functional> <map> <optional> <string> <vector>)
set_source_files_properties(sampling/kernels.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)

add_executable(pairinv cli/main.cpp)
target_link_libraries(pairinv PRIVATE pairinv_internal CLI11::CLI11)
