import { program } from '../../program.ts';
import { addChunk } from './chunk.ts';
import { addDot } from './dot.ts';
import { addFec } from './fec.ts';

addDot(program);
addFec(program);
addChunk(program);
