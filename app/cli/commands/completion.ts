// Each shell's script calls the command for its suggestions, so the scripts never go out of date.

import { Argument, type Command } from 'commander';
import { DiskStation } from '../../main/system/disk-station.ts';
import { defineAction } from '../run.ts';

const COMPLETE_COMMAND = '__complete';

/** Each script falls back on file names. No script evaluates a suggestion, which may be a contact's untrusted name. */
const SCRIPTS: Record<string, string> = {
  bash: `_aldis() {
  local line typed=\${COMP_WORDS[COMP_CWORD]//\\\\/}
  COMPREPLY=()
  while IFS= read -r line; do
    COMPREPLY+=("$(printf %q "$line")")
  done < <(aldis ${COMPLETE_COMMAND} "\${COMP_WORDS[@]:1:COMP_CWORD-1}" ":$typed" 2>/dev/null)
}
complete -o default -F _aldis aldis`,
  zsh: `#compdef aldis
_aldis() {
  local -a found
  found=(\${(f)"$(aldis ${COMPLETE_COMMAND} "\${(@Q)words[2,CURRENT-1]}" ":\${(Q)PREFIX}" 2>/dev/null)"})
  if (( $#found )); then compadd -- "\${found[@]}"; else _files; fi
}
if [[ $funcstack[1] == _aldis ]]; then _aldis "$@"; else compdef _aldis aldis; fi`,
  fish: `function __aldis_suggest
    set -l typed (commandline --cut-at-cursor --current-token)
    set -l before (commandline --cut-at-cursor --current-process --tokenize)
    aldis ${COMPLETE_COMMAND} $before[2..-1] ":$typed" 2>/dev/null
    or __fish_complete_path "$typed"
end
complete --command aldis --no-files --arguments '(__aldis_suggest)'`,
  powershell: `Register-ArgumentCompleter -Native -CommandName aldis, aldis.cmd -ScriptBlock {
  param($typed, $command, $cursor)
  # The launcher is a batch file, so only plain words are passed to it.
  $before = $command.CommandElements | Select-Object -Skip 1 | Where-Object { $_.Extent.EndOffset -lt $cursor } |
    ForEach-Object { if ("$_" -match '^[\\w-]+$') { "$_" } else { '_' } }
  $start = if ($typed.StartsWith('-')) { ':-' } else { ':' }
  aldis ${COMPLETE_COMMAND} @($before) $start 2>$null | Where-Object { $_.StartsWith($typed, 'OrdinalIgnoreCase') } | ForEach-Object {
    $text = if ($_ -match '^[\\w-]+$') { $_ } else { "'" + [Management.Automation.Language.CodeGeneration]::EscapeSingleQuotedStringContent($_) + "'" }
    [Management.Automation.CompletionResult]::new($text, $_, 'ParameterValue', $_)
  }
}`,
};

async function contactNames(): Promise<string[]> {
  return (await new DiskStation().keyring.contacts.list()).map(({ name }) => name);
}

async function suggestions(program: Command, before: string[], typed: string): Promise<readonly string[]> {
  let command = program;
  for (const word of before)
    command = command.commands.find((other) => [other.name(), ...other.aliases()].includes(word)) ?? command;
  const option = command.options.find(({ long, required }) => required && long === before.at(-1));
  if (option)
    return option.argChoices ?? (['--to', '--from'].includes(option.long ?? '') ? contactNames() : []);
  if (typed.startsWith('-')) return [...command.options.flatMap(({ long }) => long ?? []), '--help'];
  if (command.commands.length > 0)
    return command.commands.flatMap((other) => [other.name(), ...other.aliases()]);
  const [argument] = command.registeredArguments;
  return argument?.argChoices ?? (argument?.name() === 'contact' ? contactNames() : []);
}

/** Returns false unless a completion script is calling. The word being typed has a colon in front, as it may be empty. */
export async function printCompletions(program: Command, [first, ...words]: string[]): Promise<boolean> {
  if (first !== COMPLETE_COMMAND) return false;
  const typed = words.pop()?.slice(1) ?? '';
  const matches = (await suggestions(program, words, typed)).filter((word) => word.startsWith(typed));
  process.stdout.write(matches.map((word) => `${word}\n`).join(''));
  process.exitCode = matches.length > 0 ? 0 : 1;
  return true;
}

export function addCompletion(program: Command): void {
  const command = program
    .command('completion')
    .description('print the script that makes Tab complete commands, options and contacts')
    .addArgument(new Argument('<shell>', 'the shell').choices(Object.keys(SCRIPTS)));
  const examples = [
    'source <(aldis completion bash)       in ~/.bashrc; likewise for zsh',
    'aldis completion fish | source',
    'aldis completion powershell | Out-String | Invoke-Expression',
  ];
  defineAction(command, examples.join('\n'), ({ terminal, result }, shell: string) => {
    result.script = SCRIPTS[shell];
    for (const line of SCRIPTS[shell].split('\n')) terminal.print(line);
  });
}
