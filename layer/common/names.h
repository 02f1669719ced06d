/* What the two layers and the launcher call each other. */
#pragma once

#define VALIDATION_LAYER_NAME "VK_LAYER_FENCEWATCH_validation"
#define EMULATION_LAYER_NAME "VK_LAYER_FENCEWATCH_emulation"

/* Set by the launcher, to the path of its private log. */
#define LAUNCHER_LOG_VARIABLE "FENCEWATCH_LAUNCHER_LOG"
/* And to "IDENTITY FD": the log's OsFile identity, and an inherited fd of it or -1. */
#define LAUNCHER_LOG_FILE_VARIABLE "FENCEWATCH_LAUNCHER_LOG_FILE"
/* How the name of every such log starts. */
#define LAUNCHER_LOG_PREFIX "fencewatch-log-"

/* On Windows, "fencewatch --addr2line -e MODULE OFFSET..." is the layer's way to DbgHelp. */
#define ADDR2LINE_OPTION "--addr2line"
