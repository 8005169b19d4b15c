import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

function proseOf(page: string): string {
  return readFileSync(page, "utf8").replace(/^```.*?^```$/gms, "");
}

/** As GitHub makes them from the headings. */
function anchorsOf(page: string): string[] {
  return [...proseOf(page).matchAll(/^#+ (.*)/gm)]
    .map(([, heading]) => heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));
}

/** The links of a Markdown page to a file or a heading that is not there. */
export function deadLinks(page: string): string[] {
  const links = [...proseOf(page).matchAll(/\]\((?!https?:)([^)]+)/g)].map((match) => match[1]);
  return links.filter((link) => {
    const [path, anchor] = link.split("#");
    const file = path === "" ? page : join(dirname(page), path);
    return !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
  });
}
