add_custom_target(bench USES_TERMINAL
  COMMAND /usr/bin/python3 ${CMAKE_CURRENT_SOURCE_DIR}/compare.py --parley $<TARGET_FILE:parley>)
add_custom_target(baselines)
add_dependencies(bench parley baselines)

foreach(name loop parse pipes redis strands tcp)
  add_executable(bare_${name} bare/${name}.cpp)
  parley_defaults(bare_${name})
  target_link_libraries(bare_${name} PRIVATE Boost::headers Threads::Threads nlohmann_json::nlohmann_json)
  add_dependencies(baselines bare_${name})
endforeach()

add_executable(mutation_bench mutation/main.cpp mutation/mutant.cpp mutation/sites.cpp mutation/trial.cpp)
parley_defaults(mutation_bench)
target_compile_definitions(mutation_bench PRIVATE PARLEY_SOURCE_DIR="${parley_SOURCE_DIR}")
target_link_libraries(mutation_bench PRIVATE parley::simulator parley::readers Threads::Threads fmt::fmt)
