import { InputError } from "../base/errors.ts";
import { formatCount } from "../base/format.ts";
import { BlockWriter } from "./block_writer.ts";
import type { PacketRecord } from "./packet.ts";
import {
  BLOCK,
  BLOCK_TYPE,
  BYTE_ORDER_MAGIC,
  INTERFACE,
  INTERFACES_MAX,
  OPTION,
  OPTION_HEADER,
  PACKET,
  padded,
  SECTION,
  TRAILER_BYTES,
} from "./pcapng_layout.ts";
import { SECOND_NS } from "./time.ts";

type Option = readonly [code: number, value: Uint8Array];

const NANOSECONDS = 9;
const OPTION_BYTES_MAX = 0xffff;
/** Beyond this, nanoseconds outgrow 64 bits. */
const SECONDS_MAX = Math.floor(2 ** 64 / SECOND_NS) - 1;

/**
 * Packets of the first link type keep their interface numbers. An interface has one link type, so
 * each other kind of packet gets a further interface, which is named after the same port.
 */
export class PcapngWriter extends BlockWriter {
  #linkType = 0;
  #fcsBytes = 0;
  /** The interfaces below this have the first link type, and are numbered as their ports. */
  #portCount = 0;
  readonly #further = new Map<number, number>();

  protected writeHeader(linkType: number, fcsBytes: number): void {
    this.#linkType = linkType;
    this.#fcsBytes = fcsBytes;
    const comment = new TextEncoder().encode(this.options.comment ?? "");
    if (comment.length > OPTION_BYTES_MAX) {
      throw new InputError(
        `Cannot write a comment of ${formatCount(comment.length)} bytes: pcapng holds at most ` +
          formatCount(OPTION_BYTES_MAX),
      );
    }
    const options: Option[] = comment.length > 0 ? [[OPTION.comment, comment]] : [];
    const at = this.#addBlock(BLOCK_TYPE.section, SECTION.size, options);
    this.setUint32(at + SECTION.magic, BYTE_ORDER_MAGIC);
    this.setUint16(at + SECTION.major, 1);
    // All ones: the section's length is not stated.
    this.buffer.fill(0xff, at + SECTION.sectionLength, at + SECTION.size);
    this.#describePorts(this.options.interfaceCount ?? 1);
  }

  protected writeRecord(record: PacketRecord): number {
    const { capturedBytes, seconds, nanoseconds } = record;
    if (seconds < 0 || seconds > SECONDS_MAX) {
      throw this.refusal("a timestamp in nanoseconds holds only times from 1970 to 2554");
    }
    const interfaceId = this.#isFirstKind(record) && record.interfaceId < this.#portCount
      ? record.interfaceId
      : this.#interfaceFor(record);
    const length = PACKET.size + padded(capturedBytes) + TRAILER_BYTES;
    const at = this.reserve(length);
    // The padding comes first, as the bytes or the header overwrite what is not padding.
    this.setUint32(at + length - TRAILER_BYTES - 4, 0);
    this.#frame(at, BLOCK_TYPE.enhancedPacket, length);
    // The low half is exact in 32-bit arithmetic, and a double then gives the high half.
    const low = (Math.imul(seconds, SECOND_NS) + nanoseconds) >>> 0;
    const high = Math.round((seconds * SECOND_NS + nanoseconds - low) / 2 ** 32);
    this.setUint32(at + PACKET.interface, interfaceId);
    this.setUint32(at + PACKET.high, high);
    this.setUint32(at + PACKET.low, low);
    this.setUint32(at + PACKET.captured, capturedBytes);
    this.setUint32(at + PACKET.wire, record.wireBytes);
    return at + PACKET.size;
  }

  #isFirstKind(record: PacketRecord): boolean {
    return record.linkType === this.#linkType && record.fcsBytes === this.#fcsBytes;
  }

  #interfaceFor(record: PacketRecord): number {
    const { interfaceId: port, linkType, fcsBytes } = record;
    if (this.#isFirstKind(record) && this.#further.size === 0) {
      this.#describePorts(port + 1);
      return port;
    }
    const key = (port * 0x100 + fcsBytes) * 0x10000 + linkType;
    if (!this.#further.has(key)) {
      this.#describe(port, linkType, fcsBytes);
      this.#further.set(key, this.#portCount + this.#further.size);
    }
    return this.#further.get(key)!;
  }

  #describePorts(count: number): void {
    for (; this.#portCount < count; this.#portCount++) {
      this.#describe(this.#portCount, this.#linkType, this.#fcsBytes);
    }
  }

  #describe(port: number, linkType: number, fcsBytes: number): void {
    if (this.#portCount + this.#further.size === INTERFACES_MAX) {
      throw this.refusal(`a section may have at most ${formatCount(INTERFACES_MAX)} interfaces`);
    }
    const options: Option[] = [
      [OPTION.interfaceName, new TextEncoder().encode(`port ${port}`)],
      [OPTION.timeResolution, Uint8Array.of(NANOSECONDS)],
    ];
    if (fcsBytes > 0) options.push([OPTION.fcsLength, Uint8Array.of(8 * fcsBytes)]);
    const at = this.#addBlock(BLOCK_TYPE.interface, INTERFACE.size, options);
    this.setUint16(at + INTERFACE.linkType, linkType);
  }

  /** Adds a block whose fields are zero, and gives its offset. */
  #addBlock(type: number, fieldBytes: number, options: readonly Option[]): number {
    const all: Option[] = options.length > 0 ? [...options, [OPTION.end, new Uint8Array()]] : [];
    const sizeOf = ([, value]: Option): number => OPTION_HEADER.size + padded(value.length);
    const length = all.reduce((sum, option) => sum + sizeOf(option), fieldBytes + TRAILER_BYTES);
    const start = this.reserve(length);
    this.buffer.fill(0, start, start + length);
    this.#frame(start, type, length);
    let at = start + fieldBytes;
    for (const option of all) {
      const [code, value] = option;
      this.setUint16(at + OPTION_HEADER.code, code);
      this.setUint16(at + OPTION_HEADER.length, value.length);
      this.buffer.set(value, at + OPTION_HEADER.size);
      at += sizeOf(option);
    }
    return start;
  }

  #frame(at: number, type: number, length: number): void {
    this.setUint32(at + BLOCK.type, type);
    this.setUint32(at + BLOCK.length, length);
    this.setUint32(at + length - TRAILER_BYTES, length);
  }
}
