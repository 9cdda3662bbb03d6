foreach(program measure communicate)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE gridsweep_problems gridsweep gridsweep_warnings)
endforeach()
