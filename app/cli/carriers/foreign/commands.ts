import type { Command } from 'commander';
import { addChunk } from './chunk.ts';
import { addDot } from './dot.ts';
import { addFec } from './fec.ts';
export function addCommands(program: Command): void {
  addDot(program);
  addFec(program);
  addChunk(program);
}
