// A resolution hook of Node.js. A copy of parley that the program has installed comes first.
const FILES = new Map([
  ["parley", "../parley.js"],
  ["parley/promises", "./promises.js"],
]);

export async function resolve(specifier, context, next) {
  try {
    return await next(specifier, context);
  } catch (error) {
    if (!FILES.has(specifier)) throw error;
    return next(new URL(FILES.get(specifier), import.meta.url).href, context);
  }
}
