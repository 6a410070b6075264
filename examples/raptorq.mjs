// Rebuilds a block from repair symbols alone, and a whole RFC 6330 object that has lost packets.
import { BlockDecoder, BlockEncoder, encodeObject, FecReader, inMemory } from 'aldis';

const data = Buffer.from('All happy families are alike. '.repeat(1000));

const encoder = new BlockEncoder(data, 64);
const decoder = new BlockDecoder(data.length, 64);
let block = null;
for (let id = 10_000; block === null; id++) {
  decoder.add(id, encoder.symbols(id));
  block = decoder.decode();
}
console.log(`block: ${data.equals(block)}`);

const [oti, ...packets] = encodeObject(inMemory(data), { symbolSize: 512, repair: 10 });
const reader = new FecReader(inMemory(Buffer.concat([oti, ...packets.slice(5)])));
console.log(`object: ${data.equals(Buffer.concat([...reader.decode()].map(({ bytes }) => bytes)))}`);
