// Joins a real face-to-face sender and receiver by a model camera that only loses codes. No picture is drawn or
// decoded, so minutes of a transfer take a moment to simulate.
import { seededRandom } from '../../bench/seeded-random.ts';
import { packetInCode } from '../../core/codes.ts';
import { decodeReply, encodeReply, NO_PROGRESS } from '../../core/face/reply.ts';
import { ReplyBuilder } from '../../core/face/reply-builder.ts';
import { codesWithin } from '../../core/face/screen-areas.ts';
import { SpeedController } from '../../core/face/speed-controller.ts';
import { decodePacket } from '../../core/parcel/packet.ts';
import { squareAt } from '../../core/qr/homography.ts';
import { FrameSource } from '../../core/screen/frames.ts';
import { FULL_HD, blocks as sample } from './filming.ts';

const FPS = 30;
const DELAY_FRAMES = 5;
export const IDS = { sending: 'ab'.repeat(12), parcelId: 'cd'.repeat(12) };

/** The camera reads the fraction `world.shares[speed]` of the codes in view. Its view starts at `world.left`, scaled by `world.zoom`. */
export function faceLink(world, { blocks = sample, symbols = 1e7, onPacket = (_packet) => {} } = {}) {
  const controller = new SpeedController({ ...IDS, load: { symbols, isTiny: false } }, FULL_HD);
  const replyBuilder = new ReplyBuilder();
  const source = new FrameSource(blocks, seededRandom(1));
  const random = seededRandom(2);
  const [forth, back] = [[], []];
  let [tick, mode, frame, reply, place] = [0, null, [], null, 0];

  function film() {
    const { readFractions, left = 0, zoom = 0.9, clipped = 0 } = world;
    const { layout, area } = mode;
    const size = 17 + 4 * layout.version;
    const [pitch, side] = [size + 4, size].map((modules) => modules * layout.modulePixels * zoom);
    const origin = codesWithin(layout, area);
    const codes = frame.flatMap((bytes, i) => {
      const x = (origin.left - left) * zoom + (i % layout.columns) * pitch;
      const y = 20 + origin.top * zoom + Math.floor(i / layout.columns) * pitch;
      return x >= 0 && random() < (readFractions[layout.speed] ?? 0)
        ? { bytes, size, corners: squareAt(x, y, side) }
        : [];
    });
    return { ...FULL_HD, codes, unread: [], quality: { white: 0.9, clipped, softness: 0.3 } };
  }

  /** Simulates some seconds, and returns the rate at which new symbols arrived, in bytes a second. */
  function run(seconds) {
    const arrived = new Map();
    for (const end = tick + seconds * FPS; tick < end; tick++) {
      const now = tick / FPS;
      if (controller.mode !== mode) controller.markShown(now);
      if (controller.mode !== mode || (tick * mode.layout.fps) % FPS < mode.layout.fps)
        frame = source.next(controller.mode.layout, false, controller.feedback);
      mode = controller.mode;
      forth[tick + DELAY_FRAMES] = film();
      if (forth[tick]) replyBuilder.observe(forth[tick], now);
      for (const packet of (forth[tick]?.codes ?? []).map(({ bytes }) => decodePacket(packetInCode(bytes)))) {
        if (typeof packet === 'string') continue;
        arrived.set(`${packet.blockId} ${packet.firstSymbolId}`, packet.symbols.length);
        onPacket(packet);
      }
      if (tick % 6 === 0 && !world.isFrozen)
        [reply, place] = [replyBuilder.nextReply(world.holdings ?? NO_PROGRESS), replyBuilder.place];
      const bytes = world.forge ? encodeReply(world.forge(decodeReply(reply))) : reply;
      const isSeen = !world.isReplyHidden && place === (world.visiblePlace ?? place);
      back[tick + DELAY_FRAMES] = {
        ...FULL_HD,
        codes: isSeen ? [{ bytes, size: 37, corners: squareAt(600, 200, 600) }] : [],
      };
      if (tick % 3 === 0) controller.observe(back[tick] ?? null, now);
      forth[tick] = back[tick] = undefined;
    }
    return [...arrived.values()].reduce((a, b) => a + b, 0) / seconds;
  }
  return { controller, replyBuilder, run };
}
