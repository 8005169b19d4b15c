import { InputError } from "../base/errors.ts";
import type { Pool } from "../pool/pool.ts";
import { type FreeBsd, freebsd } from "./freebsd.ts";
import { type NetBsd, netbsd } from "./netbsd.ts";
import type { ProfileName } from "./profile.ts";

/** Either kernel's calls. `name` tells them apart. */
export type Bsd = FreeBsd | NetBsd;

/** The calls of the kernel with this name, on `pool`. */
export function bsdFor(profile: ProfileName, pool: Pool): Bsd {
  if (profile === "freebsd") return freebsd(pool);
  if (profile === "netbsd") return netbsd(pool);
  throw new InputError(`Cannot model the kernel ${profile}: the profiles are freebsd and netbsd`);
}
