// Runs one saved input, and has the target explain its fault.
import { InputError } from "../../../lib/base/errors.ts";
import type { ReplayTask } from "../protocol.ts";
import type { Explanation } from "../target.ts";
import { bytesOf } from "./channel.ts";
import type { Job } from "./context.ts";

export async function replay<Input>(job: Job<Input>, task: ReplayTask): Promise<void> {
  const { target, guard, coverage, channel } = job;
  let input: Input;
  try {
    input = await target.decode(bytesOf(task.base64));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`Cannot replay ${task.file}: ${error.message}`);
  }
  const fault = task.fault ?? await guard.run(target, input, coverage);
  let explanation: Explanation | undefined;
  try {
    explanation = fault && await target.explain?.(input, fault, task.file);
  } catch (error) {
    // The fault may break the drawing too, and the finding stands without it.
    channel.send({ type: "warning", text: `Cannot draw ${task.file}: ${error}` });
  }
  channel.send({ type: "replayed", fault, size: target.size(input), explanation });
}
