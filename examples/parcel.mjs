// Signs a file, sends it through a channel that loses a third of all packets, and verifies what arrives.
import {
  createIdentity,
  entryFromBytes,
  Fountain,
  fingerprintOf,
  PacketCollection,
  packParcel,
  unpackParcel,
} from 'aldis';

const identity = createIdentity();
const content = crypto.getRandomValues(new Uint8Array(50_000));
const fountain = new Fountain(await packParcel([entryFromBytes('random.bin', content)], { identity }));

const received = new PacketCollection();
for (let sent = 0; sent < 150; sent++) {
  const packet = fountain.next({ symbolsPerPacket: 16, packetsPerSecond: 30 });
  if (sent % 3 !== 1) received.add(packet);
}

const [manifest] = received.manifests();
const sizes = new Map();
for await (const entry of unpackParcel(manifest, received)) {
  for await (const chunk of entry.content) sizes.set(entry.path, (sizes.get(entry.path) ?? 0) + chunk.length);
}
// Only now, with the loop ended and no error thrown, has everything been verified.
const isOurs = fingerprintOf(manifest.signer) === fingerprintOf(identity.publicKeys);
for (const [path, size] of sizes) console.log(`${path}: ${size} bytes, from the expected key: ${isOurs}`);
