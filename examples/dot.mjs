// Wraps data as a chain of DOT records and as a compact frame, and checks each.
import * as aldis from 'aldis';

const signer = aldis.dotSigner(aldis.createIdentity());
const stream = aldis.wrapData(Buffer.from('{"greeting":"hello from the other side"}'), 'json');

const records = [...aldis.createChain(signer, aldis.payloadsOf(stream))];
const { verified, isValid } = aldis.checkChain(records);
console.log(`chain: ${verified} records, valid: ${isValid}`);

const { frame, blsKey } = aldis.createFrame(stream, { publicKey: signer.publicKey });
const parsed = aldis.parseFrame(frame);
if (aldis.verifyFrame(parsed, blsKey))
  console.log(`frame: ${Buffer.from(aldis.unwrapData(parsed.stream).data)}`);
