// Vitest records 100 frames and maps each to its source. The FTP client takes a stack for every command.
Error.stackTraceLimit = 12;
