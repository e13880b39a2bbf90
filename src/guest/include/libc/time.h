#include <csd/api.h>
