import { program } from '../../program.ts';
import { addFetch, addListen } from './receive.ts';
import { addCast, addServe } from './send.ts';

addCast(program);
addListen(program);
addServe(program);
addFetch(program);
