// The user's own module, which exports `fuzz(data)` or `handle(m, bsd)`.
import { type Target, TargetError, type TargetOptions } from "../../engine/target.ts";
import { bytesOf } from "../../engine/job/channel.ts";
import { bytesTarget } from "./bytes_target.ts";
import { exportOf, loadModule } from "./load.ts";

export async function createTarget(options: TargetOptions): Promise<Target<unknown>> {
  const [file] = options.operands;
  const module = await loadModule(file);
  const fuzz = exportOf(module, "fuzz");
  if (fuzz) {
    return bytesTarget(
      fuzz,
      (options.packets ?? []).map(({ base64 }) => bytesOf(base64)),
      options.lengthMax,
    );
  }
  throw new TargetError(`Cannot fuzz ${file}: it exports neither fuzz(data) nor handle(m, bsd)`);
}
