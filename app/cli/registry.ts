/** The groups of commands, in the order of the help. The names let a run load only the group that it needs. */
const GROUPS: [load: () => Promise<unknown>, ...names: string[]][] = [
  [() => import('./commands/ui.ts'), 'ui'],
  [() => import('./carriers/screen/commands.ts'), 'show', 'send'],
  [() => import('./carriers/paper/commands.ts'), 'print', 'check'],
  [() => import('./carriers/picture/commands.ts'), 'hide'],
  [() => import('./carriers/file/commands.ts'), 'pack'],
  [() => import('./commands/receive.ts'), 'receive'],
  [() => import('./carriers/network/commands.ts'), 'cast', 'listen', 'serve', 'fetch'],
  [() => import('./commands/inspect.ts'), 'inspect'],
  [() => import('./commands/key.ts'), 'key'],
  [() => import('./commands/inbox.ts'), 'inbox', 'history'],
  [() => import('./carriers/foreign/commands.ts'), 'dot', 'fec', 'chunk'],
  [() => import('./commands/page.ts'), 'page'],
  [() => import('./commands/doctor.ts'), 'doctor'],
];

/** Loads the group that has this command, or all groups if none has. Importing a group adds it to the program. */
export async function loadCommands(name: string): Promise<void> {
  const own = GROUPS.find(([, ...names]) => names.includes(name));
  for (const [load] of own ? [own] : GROUPS) await load();
}
