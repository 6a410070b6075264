import type { Command } from 'commander';
import { addFetch, addListen } from './join.ts';
import { addCast, addServe } from './share.ts';
export function addCommands(program: Command): void {
  addCast(program);
  addListen(program);
  addServe(program);
  addFetch(program);
}
