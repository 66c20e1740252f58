cmake_minimum_required(VERSION 3.22)
project(synthctl_example LANGUAGES CXX)

find_package(synthctl 1.0 REQUIRED)
add_executable(donors donors.cpp)
target_link_libraries(donors PRIVATE synthctl::synthctl)
