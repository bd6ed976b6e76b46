// The two programs, as bytecode. The assembler finds the files through its include path.
	.section .rodata
	.global main_program, main_program_end, signal_program, signal_program_end
main_program:
	.incbin "main.bytecode"
main_program_end:
signal_program:
	.incbin "signal.bytecode"
signal_program_end:
	.section .note.GNU-stack, "", %progbits
