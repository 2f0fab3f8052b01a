cmake_minimum_required(VERSION 3.24)
project(decode_one_error CXX)

find_package(chromasweep REQUIRED)
add_executable(decode_one_error main.cpp)
target_link_libraries(decode_one_error PRIVATE chromasweep::chromasweep)
