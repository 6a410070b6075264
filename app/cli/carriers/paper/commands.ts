// Each file adds its command to the program, in the order of the help.
import './print.ts';
import './check.ts';
