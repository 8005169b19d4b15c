// Whole replays beside tcpdump, which only copies the file.
import { perRuntime, pktbufCommand, type Row, timeFigure, timeInTurns } from "./harness.ts";
import { input } from "./inputs.ts";

const ROUNDS = 15;

export function measure(folder: string): Row[] {
  const imix = input(folder, "imix.pcap");
  const small = input(folder, "small.pcap");
  const pcapng = input(folder, "imix.pcapng");
  const wide = input(folder, "imix-254.pcap");
  const seconds = perRuntime((runtime) => {
    const commands = {
      copyImix: ["tcpdump", "-r", imix, "-w", "-"],
      imix: pktbufCommand(runtime, "replay", imix),
      copySmall: ["tcpdump", "-r", small, "-w", "-"],
      small: pktbufCommand(runtime, "replay", small),
      pcapng: pktbufCommand(runtime, "replay", pcapng),
      wide: pktbufCommand(runtime, "replay", wide, "--ports", "254"),
      size: pktbufCommand(runtime, "size", imix, "--no-curve"),
    };
    const medians = timeInTurns(Object.values(commands), ROUNDS);
    return Object.fromEntries(Object.keys(commands).map((name, at) => [name, medians[at]]));
  });
  const row = (work: string, ours: string, peer: string, peers: string, goal: string): Row => {
    const figures = perRuntime((runtime) =>
      timeFigure(seconds[runtime][ours], seconds[runtime][peers])
    );
    return { work, peer, figures, goal };
  };
  const tcpdump = "`tcpdump -r FILE -w -`";
  return [
    row(
      "`replay`, 2 million IMIX packets",
      "imix",
      tcpdump,
      "copyImix",
      "1 × on one, 1.5 × on both",
    ),
    row("`replay`, 4 million 60-byte packets", "small", tcpdump, "copySmall", "2 ×"),
    row("`replay`, the IMIX as pcapng", "pcapng", "the pcap replay", "imix", "1.2 ×"),
    row("`replay`, IMIX on 254 ports", "wide", "the 8-port replay", "imix", "2 ×"),
    row("`size --no-curve`, the IMIX", "size", "the replay", "imix", "5 ×"),
  ];
}
