#pragma once

#define HEARTHRU_VERSION "0.1.0"
