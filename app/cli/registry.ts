/**
 * A line for each carrier, and for each other group of commands, in the order of the help. The names are only to
 * spare a start the loading of all the rest.
 */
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

/** Each group adds itself to the program as it is loaded. */
export async function loadCommands(name: string): Promise<void> {
  const own = GROUPS.find(([, ...names]) => names.includes(name));
  for (const [load] of own ? [own] : GROUPS) await load();
}
