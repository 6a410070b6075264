import { parseScreenCode } from './screen/label.ts';

/** The packet inside a QR code of any carrier. Other codes come back as they are, for the inbox to refuse. */
export function packetInCode(code: Uint8Array): Uint8Array {
  return parseScreenCode(code)?.packet ?? code;
}
