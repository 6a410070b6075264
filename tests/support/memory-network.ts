import { seededRandom } from '../../bench/seeded-random.ts';

/** A switch in memory. As on Linux, a member receives every group on its port.
 * Each link has its own `loss`, which may be a function of the datagram's count. */
export function memoryNetwork() {
  const members = new Set();
  const random = seededRandom(11);
  return (loss: number | ((count: number) => number) = 0) => {
    let arrivals = 0;
    const link = {
      carrier: 'multicast',
      isOneWay: false,
      families: ['IPv4'],
      trouble: null,
      familyWarning: null,
      addressOf: ({ name }) => name,
      mtu: 1500,
      loss,
      bytesSent: 0,
      async join(channel, onDatagram) {
        const deliver = (bytes) =>
          random() >= (typeof link.loss === 'number' ? link.loss : link.loss(arrivals++)) &&
          onDatagram(Uint8Array.from(bytes), 'IPv4');
        const member = { link, ...channel, deliver };
        members.add(member);
        return () => members.delete(member);
      },
      async send({ purpose }, _family, datagrams) {
        if (link.trouble) return false;
        for (const bytes of datagrams) {
          link.bytesSent += bytes.length;
          for (const member of members)
            if (member.link !== link && member.purpose === purpose) member.deliver(bytes);
        }
        return true;
      },
      close() {
        for (const member of members) if (member.link === link) members.delete(member);
      },
    };
    return link;
  };
}
