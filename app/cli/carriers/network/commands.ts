import { program } from '../../program.ts';
import { addFetch, addListen } from './join.ts';
import { addCast, addServe } from './share.ts';

addCast(program);
addListen(program);
addServe(program);
addFetch(program);
