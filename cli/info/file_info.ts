import type { CaptureFacts } from "../../lib/capture/capture.ts";
import type { Survey } from "../../lib/capture/survey.ts";

/** What `info` found in one file. */
export interface FileInfo {
  name: string;
  fileBytes: number;
  facts: CaptureFacts;
  survey: Survey;
  truncated: boolean;
  interrupted: boolean;
  sha256?: string;
}

export function infoJson(info: FileInfo): Record<string, unknown> {
  const { survey, facts } = info;
  const isTimed = survey.timedPackets > 0;
  return {
    packets: survey.packets,
    capturedBytes: survey.capturedBytes,
    wireBytes: survey.wireBytes,
    sha256: info.sha256,
    firstTimestampNs: isTimed ? String(survey.first.ns) : null,
    lastTimestampNs: isTimed ? String(survey.last.ns) : null,
    linkTypes: [...survey.packetsByLinkType.keys()].sort((a, b) => a - b),
    truncatedFile: info.truncated,
    format: facts.format,
    compression: facts.compression,
    interrupted: info.interrupted || undefined,
  };
}
