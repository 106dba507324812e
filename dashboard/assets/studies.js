window.dash_clientside = {
  ...window.dash_clientside,
  studies: {
    // Keeps a form's fields in the address, and clears the problems that were about its earlier values.
    remember() {
      const url = new URL(location.href);
      if (!url.pathname.endsWith("/studies")) return window.dash_clientside.no_update;
      for (const { id, value } of window.dash_clientside.callback_context.inputs_list) {
        const [, kind, name] = id.split("-");
        url.searchParams.set(`${kind}.${name}`, value ?? "");
      }
      history.replaceState(history.state, "", url);
      return null;
    },
  },
};
