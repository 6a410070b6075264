import { expect, test } from 'vitest';
import { equalBytes } from '../../core/bytes.ts';
import { beaconIn, encodeBeacon } from '../../core/face/beacon.ts';
import { signReceipt, verifyReceipt } from '../../core/face/receipt.ts';
import { decodeReply, encodeReply, NO_PROGRESS } from '../../core/face/reply.ts';
import { ReplyBuilder } from '../../core/face/reply-builder.ts';
import { SpeedController } from '../../core/face/speed-controller.ts';
import { squareAt } from '../../core/qr/homography.ts';
import { labelForScreen } from '../../core/screen/label.ts';
import { gridModules } from '../../core/screen/layout.ts';
import { IDS } from '../support/face-link.ts';
import { FULL_HD } from '../support/filming.ts';
import { fuzz, fuzzOptions, mutate, mutateUnderChecksum } from '../support/fuzzing.ts';
import { alice } from '../support/parcels.ts';

const aim = squareAt(-0.1, 0.1, 0.9);
const readingOf = (bytes) => ({
  ...FULL_HD,
  codes: [{ bytes, size: 37, corners: squareAt(9, 9, 500) }],
  unread: [],
});
const spoiled = (message, random) => mutateUnderChecksum(message, random, 40);

test('whatever replies say, the sender shows whole codes within its screen', fuzzOptions, async () => {
  await fuzz(
    60,
    (random) => {
      const controller = new SpeedController({ ...IDS, load: { symbols: 1e6, isTiny: false } }, FULL_HD);
      let reply = null;
      let isReplyUsed = false;
      for (let count = 0, shown = null; count < 30; count++) {
        if (controller.mode !== shown) controller.markShown(count / 2);
        shown = controller.mode;
        const view = {
          ...shown.layout,
          seconds: 2,
          bytesPerSecond: 1e5,
          cameraFps: 30,
          pixelsPerModule: 6,
          aim,
        };
        reply = spoiled(
          encodeReply({ ...IDS, count, report: view, stage: 'collecting', percent: 1, wanted: [3] }),
          random,
        );
        controller.observe(readingOf(reply), count / 2);
        isReplyUsed ||= controller.reply !== null;
        const { area, layout } = controller.mode;
        const room = [
          area.left,
          area.top,
          FULL_HD.width - area.left - area.width,
          FULL_HD.height - area.top - area.height,
          area.width - gridModules(layout.version, layout.columns) * layout.modulePixels,
          area.height - gridModules(layout.version, layout.rows) * layout.modulePixels,
        ];
        expect(Math.min(...room)).toBeGreaterThanOrEqual(0);
        expect(controller.feedback.beacon).toHaveLength(48);
      }
      return { decodeReply: decodeReply(reply), sender: isReplyUsed };
    },
    { decoders: ['decodeReply', 'sender'] },
  );
});

test('whatever a beacon and its label say, the reply has its fixed fields', fuzzOptions, async () => {
  const beacon = encodeBeacon({ ...IDS, isOver: false, acknowledged: 1, aim });
  const label = { speed: 2, columns: 4, rows: 2, column: 1, row: 1, frame: 9 };
  const replyBuilder = new ReplyBuilder();
  let seconds = 0;
  await fuzz(
    3000,
    (random) => {
      const code =
        random() < 0.5
          ? labelForScreen(label, spoiled(beacon, random))
          : mutate(labelForScreen(label, beacon), random, 7);
      seconds += random() / 10;
      const earlier = replyBuilder.beacon;
      replyBuilder.observe(readingOf(code), seconds);
      const reply = replyBuilder.nextReply(NO_PROGRESS);
      expect([reply.length, decodeReply(reply)?.stage]).toEqual([106, 'starting']);
      return { beaconIn: beaconIn(code), receiver: replyBuilder.beacon !== earlier };
    },
    { decoders: ['beaconIn', 'receiver'] },
  );
});

test('no altered receipt verifies', fuzzOptions, async () => {
  const parcel = { signer: alice.publicKeys, root: 'ef'.repeat(32) };
  const receipt = signReceipt(alice, parcel, IDS.sending);
  await fuzz(
    300,
    (random) => {
      const code = mutate(receipt, random, 80);
      const verified = verifyReceipt(code, parcel);
      expect(verified !== null).toBe(equalBytes(code, receipt));
      return verified;
    },
    { isTamperEvident: true },
  );
});
