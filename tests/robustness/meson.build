robustness = {
  'sources': files('record_test.cpp', 'routes_test.cpp', 'support.cpp'),
}
suites += {'robustness': robustness}
