// Each file adds its command to the program, in the order of the help.
import './dot.ts';
import './fec.ts';
import './chunk.ts';
