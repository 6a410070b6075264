import type { Command } from 'commander';
import { addCheck } from './check.ts';
import { addPrint } from './print.ts';
export function addCommands(program: Command): void {
  addPrint(program);
  addCheck(program);
}
