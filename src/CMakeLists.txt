configure_file(${PROJECT_SOURCE_DIR}/include/pairinv/version.h.in
               ${PROJECT_BINARY_DIR}/include/pairinv/version.h)

# Python scripts are built in, so that the program is one file wherever it is copied.
# The modules of a script are joined in their order, which takes the place of their imports.
function(pairinv_embed name header)
  foreach(source IN LISTS ARGN)
    file(READ python/pairinv/${source} text)
    string(REGEX REPLACE "\nfrom \\.[a-z_]+ import (\\([^)]*\\)|[^\n]*)" "" text "${text}")
    string(APPEND script "${text}")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS python/pairinv/${source})
  endforeach()
  configure_file(io/python_script.h.in ${PROJECT_BINARY_DIR}/include/${header} @ONLY)
endfunction()
pairinv_embed(report_script cli/report_script.h
  report/stored.py report/style.py report/molecules.py report/figures.py report/verdict.py
  report/page.py report/_pipe.py)
pairinv_embed(frames_script io/trajectories/frames_script.h _binary_frames.py)

add_library(pairinv_options INTERFACE)
target_include_directories(pairinv_options INTERFACE
  . ${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR}/include)
target_include_directories(pairinv_options SYSTEM INTERFACE
  ${PHILOX_INCLUDE_DIR} ${FFTW_INCLUDE_DIR} ${GEMMI_INCLUDE_DIR} ${FAST_FLOAT_INCLUDE_DIR})
target_link_libraries(pairinv_options INTERFACE
  Eigen3::Eigen fmt::fmt hwy::hwy Boost::headers HDF5::HDF5 ZLIB::ZLIB ICU::uc Threads::Threads
  ${FFTW_THREADS_LIBRARY} ${FFTW_FLOAT_LIBRARY}
  $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>
  $<LINK_ONLY:OpenMP::OpenMP_CXX>)
# No -march: login and compute nodes differ, so Highway picks the instruction set at run time.
# Fast math, which Intel's compilers use by default, would not see the NaN that stands for "unset".
target_compile_options(pairinv_options INTERFACE "$<IF:$<BOOL:${PAIRINV_TESTS}>,-Wall;-Wextra,-w>"
  -fno-fast-math -fno-math-errno
  $<$<CXX_COMPILER_ID:Intel,IntelLLVM>:-fp-model=precise>)
# GCC would spend a twentieth of its time on freeing memory that it needs again at once.
target_compile_options(pairinv_options INTERFACE
  $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1000000>)
# Eigen sizes its matrix blocks from the host's caches, which would make sums differ by node.
target_compile_definitions(pairinv_options INTERFACE EIGEN_NO_CPUID)
# Boost before 1.81 uses std::unary_function, which libc++ has dropped.
target_compile_definitions(pairinv_options INTERFACE
  $<$<NOT:$<CXX_COMPILER_ID:GNU>>:BOOST_NO_CXX98_FUNCTION_BASE>)

add_library(pairinv_sampler OBJECT)
pairinv_add_folders(pairinv_sampler core measure model+kernels+sampling)
target_link_libraries(pairinv_sampler PUBLIC pairinv_options)
target_compile_options(pairinv_sampler PRIVATE $<$<CONFIG:Release>:-O2>)
set_source_files_properties(kernels/kernels.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>
  SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)
# Philox's headers define many macros, which no other file should see.
set_source_files_properties(core/random.cpp PROPERTIES
  SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)
# Only this file sees OpenMP. Eigen would otherwise start threads of its own.
separate_arguments(openmp_flags NATIVE_COMMAND "${OpenMP_CXX_FLAGS}")
set_source_files_properties(core/threads.cpp PROPERTIES
  COMPILE_OPTIONS "${openmp_flags}" SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)

# The rest spends its time in the products of `core`, and -O1 compiles in half the time.
add_library(pairinv_method OBJECT)
pairinv_add_folders(pairinv_method
  data liquid posterior+basis study+runs inversion+assessment io/tables+io/trajectories io/input io)
target_link_libraries(pairinv_method PUBLIC pairinv_options)

# Everything that knows neither MPI nor the command line. The linker keeps the first copy of an
# inline function, so the better optimised part leads.
add_library(pairinv_internal STATIC
  $<TARGET_OBJECTS:pairinv_sampler> $<TARGET_OBJECTS:pairinv_method>)
target_link_libraries(pairinv_internal PUBLIC pairinv_options)

add_library(pairinv_parallel STATIC)
pairinv_add_folders(pairinv_parallel parallel)
target_link_libraries(pairinv_parallel PUBLIC pairinv_internal PRIVATE cereal::cereal MPI::MPI_CXX)

# The program holds the library, so that it is one file wherever it is copied.
add_library(pairinv_calls OBJECT)
pairinv_add_folders(pairinv_calls api)
target_link_libraries(pairinv_calls PUBLIC pairinv_parallel)

# A library's objects can share the precompiled headers, and a program's cannot.
add_library(pairinv_commands OBJECT)
pairinv_add_folders(pairinv_commands cli)
target_link_libraries(pairinv_commands PUBLIC pairinv_parallel CLI11::CLI11)
add_executable(pairinv_program)
set_target_properties(pairinv_program PROPERTIES OUTPUT_NAME pairinv)
target_link_libraries(pairinv_program PRIVATE pairinv_commands pairinv_calls)

# Shared, so that programs which use the API need none of our dependencies' headers.
add_library(pairinv_api SHARED)
set_target_properties(pairinv_api PROPERTIES
  OUTPUT_NAME pairinv EXPORT_NAME pairinv VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_libraries(pairinv_api PRIVATE pairinv_calls)
target_compile_features(pairinv_api PUBLIC cxx_std_17)
target_include_directories(pairinv_api PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>
  $<INSTALL_INTERFACE:include>)

# GCC takes the level of optimisation from the precompiled headers, so each level has its own.
target_precompile_headers(pairinv_sampler PRIVATE ${PAIRINV_COMMON_HEADERS})
target_precompile_headers(pairinv_method PRIVATE
  ${PAIRINV_COMMON_HEADERS} <boost/algorithm/string.hpp> <measure/grids.h> <model/potential.h>)
foreach(target IN ITEMS pairinv_parallel pairinv_commands pairinv_calls)
  target_precompile_headers(${target} REUSE_FROM pairinv_method)
endforeach()
foreach(target IN ITEMS pairinv_method pairinv_parallel pairinv_commands pairinv_calls)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()

if(pybind11_FOUND)
  add_subdirectory(python)
endif()
if(SKBUILD)
  install(TARGETS pairinv_program DESTINATION ${SKBUILD_SCRIPTS_DIR})
  return()
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/pairinv)
write_basic_package_version_file(pairinvConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS pairinv_program)
install(TARGETS pairinv_api EXPORT pairinv)
install(EXPORT pairinv NAMESPACE pairinv:: FILE pairinvConfig.cmake DESTINATION ${package_folder})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/pairinvConfigVersion.cmake DESTINATION ${package_folder})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/pairinv DESTINATION include FILES_MATCHING PATTERN *.h)
install(FILES ${PROJECT_BINARY_DIR}/include/pairinv/version.h DESTINATION include/pairinv)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/inputs ${PROJECT_SOURCE_DIR}/jobscripts
        DESTINATION ${CMAKE_INSTALL_DATADIR}/pairinv USE_SOURCE_PERMISSIONS PATTERN "*-run" EXCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR})
