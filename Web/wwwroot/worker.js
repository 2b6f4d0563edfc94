// Runs the lab's C# engine beside the page, so that a long move never holds the page up.

const runtime = "./_framework/dotnet.js";

/** @type {Promise<(name: string, request: string) => string>} */
const engine = import(runtime).then(async ({ dotnet }) => {
  const { getAssemblyExports, getConfig } = await dotnet.create();
  return (await getAssemblyExports(getConfig().mainAssemblyName)).Spear2Emu.Web.Worker.Call;
});

// The runtime takes a worker that sets onmessage for one of its own threads, and then never starts.
addEventListener("message", async ({ data: { name, request } }) => {
  try {
    postMessage((await engine)(name, request));
  } catch (error) {
    postMessage(JSON.stringify({ error: `The lab failed: ${error instanceof Error ? error.message : error}` }));
  }
});
