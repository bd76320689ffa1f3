# For `#pragma omp simd` alone: no OpenMP library is linked.
set_source_files_properties(${CMAKE_CURRENT_LIST_DIR}/evidence.c PROPERTIES COMPILE_OPTIONS -fopenmp-simd)
