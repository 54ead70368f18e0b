// Advice that several rules of this family give.

/** The object comes first, since --whole-archive also brings every other member's handlers and constructors. */
export const LINK_THE_MEMBER =
  "put that object file on the link line; -Wl,--whole-archive before the archive and -Wl,--no-whole-archive after it also works, but links all of its members";
