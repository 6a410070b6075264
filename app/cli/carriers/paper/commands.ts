import { program } from '../../program.ts';
import { addCheck } from './check.ts';
import { addPrint } from './print.ts';

addPrint(program);
addCheck(program);
