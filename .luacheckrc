-- SPDX-License-Identifier: GPL-2.0-only
-- What Lua 5.2 to 5.4 have in common, and Wireshark's API
std = "lua52"
not_globals = { "bit32" }
max_line_length = 100
read_globals = {
  "DissectorTable", "Pref", "Proto", "ProtoExpert", "ProtoField", "base", "bit", "expert",
  "wtap_encaps",
}
