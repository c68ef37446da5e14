target_sources(test_support PRIVATE ${CMAKE_CURRENT_LIST_DIR}/transcript.c)
