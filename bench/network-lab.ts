// Test hosts in network namespaces of our own, joined by a bridge. No traffic reaches a real interface.
import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';

export const LAB_INTERFACE = 'lab0';

/** Why namespaces cannot be made here, or null if they can. */
export function labObstacle(): string | null {
  if (spawnSync('unshare', ['-n', 'ip', 'link', 'add', 'name', 'probe', 'type', 'bridge']).status !== 0)
    return 'network namespaces need root on Linux, and iproute2';
  return spawnSync('unshare', ['-n', 'nft', 'add', 'table', 'inet', 't']).status === 0
    ? null
    : 'loss needs nftables';
}

function ip(command: string): string {
  return execFileSync('ip', command.split(' '), { encoding: 'utf8' });
}

export class NetworkLab {
  private readonly prefix = `aldis-${randomBytes(3).toString('hex')}`;

  constructor(private readonly hosts: number) {
    const bridge = this.namespace('bridge');
    ip(`netns add ${bridge}`);
    ip(`-n ${bridge} link add bridge0 up type bridge mcast_snooping 0`);
    for (let host = 0; host < hosts; host++) {
      ip(`netns add ${this.namespace(host)}`);
      this.ip(host, 'link set lo up');
      this.addAdapter(host);
    }
  }

  ip(host: number | 'bridge', command: string): string {
    return ip(`-n ${this.namespace(host)} ${command}`);
  }

  addAdapter(host: number): void {
    this.ip(
      'bridge',
      `link add port${host} up master bridge0 type veth peer name ${LAB_INTERFACE} netns ${this.namespace(host)}`,
    );
    this.ip(host, `address add ${this.addressOf(host)}/24 brd + dev ${LAB_INTERFACE}`);
    for (const prefix of ['fd00', 'fe80'])
      this.ip(host, `address add ${prefix}::${host + 1}/64 dev ${LAB_INTERFACE} nodad`);
    this.ip(host, `link set ${LAB_INTERFACE} up`);
    this.ip(host, `route add 224.0.0.0/4 dev ${LAB_INTERFACE}`);
  }

  addressOf(host: number): string {
    return `10.77.0.${host + 1}`;
  }

  /** What to put before a command to run it on a host. */
  on(host: number): string[] {
    return ['ip', 'netns', 'exec', this.namespace(host)];
  }

  /** Drops this fraction of the UDP that reaches a host. */
  setLoss(host: number, fraction: number): void {
    const rule =
      fraction > 0
        ? `meta l4proto udp ${fraction < 1 ? `numgen random mod 1000 < ${Math.round(1000 * fraction)}` : ''} drop`
        : '';
    this.filterInput(host, rule);
  }

  /** Makes this nftables rule a host's only one. */
  filterInput(host: number, rule: string): void {
    const input = `flush ruleset\ntable inet lab {\n chain input {\n type filter hook input priority 0\n ${rule}\n }\n}\n`;
    const [program, ...args] = [...this.on(host), 'sh', '-c', 'cat | nft -f -'];
    execFileSync(program, args, { input });
  }

  /** Pulls a host's cable at the switch, or plugs it back in. */
  setPlugged(host: number, isPlugged: boolean): void {
    ip(`-n ${this.namespace('bridge')} link set port${host} ${isPlugged ? 'up' : 'down'}`);
  }

  /** Every byte that a host has put on the wire. */
  bytesSentBy(host: number): number {
    return JSON.parse(ip(`-n ${this.namespace(host)} -j -s link show ${LAB_INTERFACE}`))[0].stats64.tx.bytes;
  }

  /** The UDP datagrams that a process's host has sent. */
  static datagramsSentBeside(pid: number): number {
    const [, values] = readFileSync(`/proc/${pid}/net/snmp`, 'utf8')
      .split('\n')
      .filter((line) => line.startsWith('Udp:'));
    return Number(values.split(' ')[4]);
  }

  close(): void {
    for (const host of ['bridge', ...Array(this.hosts).keys()])
      spawnSync('ip', ['netns', 'delete', this.namespace(host)]);
  }

  private namespace(host: number | string): string {
    return `${this.prefix}-${host}`;
  }
}
