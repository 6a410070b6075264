// A line for each carrier, and for each other group of commands, in the order of the help.
import './commands/ui.ts';
import './carriers/screen/commands.ts';
import './carriers/paper/commands.ts';
import './carriers/picture/commands.ts';
import './carriers/file/commands.ts';
import './commands/receive.ts';
import './carriers/network/commands.ts';
import './commands/inspect.ts';
import './commands/key.ts';
import './commands/inbox.ts';
import './carriers/foreign/commands.ts';
import './commands/page.ts';
import './commands/doctor.ts';
