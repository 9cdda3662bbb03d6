# The problems and the driver use only PETSc and the public header. Whoever links them supplies gridsweep itself.
file(GLOB problem_sources CONFIGURE_DEPENDS problems/*.cpp)
file(GLOB example_sources CONFIGURE_DEPENDS *.cpp)
if(GRIDSWEEP_COMPLEX)
  set(problem_sources problems/system.cpp problems/solve.cpp)
  set(example_sources complex/helmholtz.cpp)
endif()

add_library(gridsweep_problems STATIC ${problem_sources})
target_include_directories(gridsweep_problems PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(gridsweep_problems PUBLIC gridsweep::petsc PRIVATE gridsweep_warnings)

foreach(source ${example_sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE gridsweep_problems gridsweep gridsweep_warnings)
endforeach()
