-- SPDX-License-Identifier: GPL-2.0-only
-- Wireshark dissector for captures of an MDDI link (link type USER0):
--
--   tshark -X lua_script:mddi.lua -r link.pcap
--
-- Documentation/mddi/captures.rst has the record format and some filters.
-- To add a protocol version, describe its packets and add it to VERSIONS.

local mddi = Proto("mddi", "Mobile Display Digital Interface")

-- Wireshark has had "bit" under every Lua; bit32 and the operators came and went.
local band, bxor, rshift = bit.band, bit.bxor, bit.rshift
local byte, format = string.byte, string.format

local RECORD_BYTES, LENGTH_BYTES, CRC_BYTES = 8, 2, 2
local FORWARD, REVERSE = 0, 1

---------------------------------------------------------------------------
-- The CRC (EP 1 629 654, IV.D)

-- slices[n][b] is the remainder of the byte b followed by n zero bytes.
local slices = { [0] = {} }
for b = 0, 255 do
  local crc = b
  for _ = 1, 8 do
    crc = bxor(rshift(crc, 1), band(crc, 1) * 0xa001)
  end
  slices[0][b] = crc
end

local function crc_step(crc, b)
  return bxor(rshift(crc, 8), slices[0][band(bxor(crc, b), 0xff)])
end

for n = 1, 15 do
  slices[n] = {}
  for b = 0, 255 do
    slices[n][b] = crc_step(slices[n - 1][b], 0)
  end
end

-- Of the bytes from offset "at" up to "stop". Calls are what costs time in
-- Lua, so this takes sixteen bytes to a call.
local function crc16(raw, at, stop)
  local s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11, s12, s13, s14, s15 =
    table.unpack(slices, 0, 15)
  local crc = 0x8000
  while at + 16 <= stop do
    local a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p = byte(raw, at + 1, at + 16)
    local low = crc % 256
    crc = bxor(s15[low], s14[(crc - low) / 256],
      s15[a], s14[b], s13[c], s12[d], s11[e], s10[f], s9[g], s8[h],
      s7[i], s6[j], s5[k], s4[l], s3[m], s2[n], s1[o], s0[p])
    at = at + 16
  end
  for index = at + 1, stop do
    crc = crc_step(crc, byte(raw, index))
  end
  return crc
end

local CRC_BAD, CRC_GOOD, CRC_CODE = 0, 1, 2
local CRC_STATUS = { [CRC_BAD] = "Bad", [CRC_GOOD] = "Good", [CRC_CODE] = "Error code" }
local ERROR_CODES = {
  [0xe1d1] = "Host could not read data",
  [0xe2c4] = "Client fault",
  [0xe7b2] = "Client overload",
}
local CODE_WAY = { [0xe1d1] = FORWARD, [0xe2c4] = REVERSE, [0xe7b2] = REVERSE }

-- A code that equals the true CRC goes as its complement (IV.E).
local function judge_crc(sent, computed, way)
  if sent == computed then
    return CRC_GOOD
  end
  local code = sent == bxor(computed, 0xffff) and CODE_WAY[computed] and computed or sent
  if CODE_WAY[code] == way then
    return CRC_CODE, code
  end
  return CRC_BAD
end

---------------------------------------------------------------------------
-- Fields. Each is { key, size, proto, parts }; versions share those of one name and size.

local registered = {}

local function define(kind, size, name, label, ...)
  local id = format("%s %d", name, size or 0)
  registered[id] = registered[id] or ProtoField[kind]("mddi." .. name, label, ...)
  return { key = name:match("[^.]*$"), size = size, proto = registered[id] }
end

local function uint(size, name, label, names, mask)
  return define("uint" .. 8 * size, size, name, label, base.DEC, names, mask)
end

local function hex(size, name, label, names)
  return define("uint" .. 8 * size, size, name, label, base.HEX, names)
end

local function int(size, name, label)
  return define("int" .. 8 * size, size, name, label, base.DEC)
end

local function bytes(name, label)
  return define("bytes", nil, name, label)
end

-- A part is { name, label, mask, names }. One bit without names is a flag.
local function bits(size, name, label, parts)
  local field = hex(size, name, label)
  field.parts = {}
  for index, part in ipairs(parts) do
    local full, text, mask, names = name .. "." .. part[1], part[2], part[3], part[4]
    field.parts[index] = (names or band(mask, mask - 1) ~= 0)
      and uint(size, full, text, names, mask)
      or define("bool", size, full, text, 8 * size, nil, mask)
  end
  return field
end

-- One flag for each of the first "count" names of a list that starts at 0.
local function flags(size, name, label, names, count)
  local parts = {}
  for index = 0, count - 1 do
    parts[index + 1] = { (names[index]:lower():gsub("%W", "_")), names[index], 2 ^ index }
  end
  return bits(size, name, label, parts)
end

local WAYS = { [FORWARD] = "Forward", [REVERSE] = "Reverse" }
local RECORD = {
  uint(1, "direction", "Direction", WAYS),
  uint(1, "pairs", "Data pairs"),
  uint(1, "version", "Protocol version"),
  bits(1, "flags", "Flags", { { "damaged", "Damaged by the cable", 0x01 } }),
  uint(4, "rate_kbps", "Bit rate over all pairs (kbit/s)"),
}
local LENGTH = uint(2, "length", "Length")
local DATA = bytes("data", "Data")
local EXTRA = bytes("extra", "Extra bytes")
local ERROR_CODE = hex(2, "error_code", "Error code", ERROR_CODES)

local function crc_fields(name, label)
  return {
    label = label,
    sent = hex(2, name, label),
    computed = hex(2, name .. ".computed", "Computed"),
    status = uint(1, name .. ".status", "Status", CRC_STATUS),
  }
end

local CRC, DATA_CRC = crc_fields("crc", "CRC"), crc_fields("data_crc", "Data CRC")

local experts = {}
for name, what in pairs({
  bad_crc = { "Bad CRC", "CHECKSUM", "ERROR" },
  code = { "Error code in place of a CRC", "RESPONSE_CODE", "WARN" },
  damaged = { "The cable damaged this packet", "SEQUENCE", "WARN" },
  errors = { "The client has counted CRC errors", "SEQUENCE", "NOTE" },
  malformed = { "Malformed", "MALFORMED", "ERROR" },
  refused = { "The client refuses the handoff", "RESPONSE_CODE", "NOTE" },
  truncated = { "Truncated", "MALFORMED", "WARN" },
  unknown = { "Unknown type or version", "UNDECODED", "WARN" },
}) do
  experts[name] = ProtoExpert.new("mddi.expert." .. name, what[1],
    expert.group[what[2]], expert.severity[what[3]])
end

---------------------------------------------------------------------------
-- A cursor over one record. It shows what is there and never reads past it.

local Reader = {}
Reader.__index = Reader

function Reader:note(name, text, item)
  (item or self.tree):add_proto_expert_info(experts[name], text)
  self.notes[#self.notes + 1] = " [" .. text .. "]"
end

function Reader:malformed(...)
  self:note("malformed", "Malformed: " .. format(...))
end

-- Returns the field's tree item, or nothing if the record ends first.
function Reader:take(field, size)
  local at = self.at
  size = size or field.size
  self.at = at + size
  if not field.size then
    size = math.min(size, self.have - at)
  end
  if size <= 0 or at + size > self.have then
    return
  end
  local range = self.tvb(at, size)
  if not field.size then
    return self.tree:add(field.proto, range)
  end
  local item = self.tree:add_le(field.proto, range)
  local value = range:le_uint()
  self.values[field.key] = value
  for _, part in ipairs(field.parts or {}) do
    item:add_le(part.proto, range)
  end
  if field.expand then
    field.expand(item, range, value)
  end
  return item
end

function Reader:take_all(fields)
  for _, field in ipairs(fields) do
    self:take(field)
  end
  return self.at <= self.have
end

function Reader:derive(field, value, item)
  (item or self.tree):add(field.proto, value):set_generated()
end

-- Wireshark dissects a packet again for each filter and each click.
local crc_cache = {}

function mddi.init()
  crc_cache = {}
end

function Reader:take_crc(fields, from)
  local stop = self.at
  local item = self:take(fields.sent)
  if not item then
    return
  end
  local computed
  if fields == DATA_CRC then
    computed = crc_cache[self.number] or crc16(self.raw, from, stop)
    crc_cache[self.number] = computed
  else
    computed = crc16(self.raw, from, stop)
  end
  local status, code = judge_crc(self.values[fields.sent.key], computed, self.way)
  item:append_text(" [" .. CRC_STATUS[status] .. "]")
  self:derive(fields.computed, computed, item)
  self:derive(fields.status, status, item)
  if status == CRC_BAD then
    self:note("bad_crc", "Bad " .. fields.label:gsub("^Data", "data"), item)
  elseif code and code ~= self.code then
    self.code = code
    self:derive(ERROR_CODE, code, item)
    self:note("code", format("Error code 0x%04x: %s", code, ERROR_CODES[code]), item)
  end
end

function Reader:expect_size(size, wanted)
  if wanted and size ~= wanted then
    self:malformed("%d bytes of data, not %d", size, wanted)
  end
end

---------------------------------------------------------------------------
-- Pixels and sound

local GREY, MAPPED, RGB, YCRCB = 0, 1, 2, 3
local FORMAT_KINDS = { [GREY] = "Grey", [MAPPED] = "Colour map", [RGB] = "RGB", [YCRCB] = "YCrCb" }
local FORMAT = bits(2, "format", "Pixel format", {
  { "kind", "Kind", 0xe000, FORMAT_KINDS }, { "packed", "Packed", 0x1000 },
})
local FORMAT_SIZES = {}
for kind, parts in pairs({
  [GREY] = { { "grey", "Grey bits", 0x000f } },
  [MAPPED] = { { "index", "Index bits", 0x003f } },
  [RGB] = { { "red", "Red bits", 0x0f00 }, { "green", "Green bits", 0x00f0 },
    { "blue", "Blue bits", 0x000f } },
  [YCRCB] = { { "y", "Y bits", 0x0f00 }, { "cr", "Cr bits", 0x00f0 }, { "cb", "Cb bits", 0x000f } },
}) do
  FORMAT_SIZES[kind] = { masks = parts, fields = bits(2, "format", "Pixel format", parts).parts }
end

function FORMAT.expand(item, range, value)
  local sizes = FORMAT_SIZES[rshift(value, 13)]
  for _, part in ipairs(sizes and sizes.fields or {}) do
    item:add_le(part.proto, range)
  end
end

local function component_bits(value)
  local sizes, found = FORMAT_SIZES[rshift(value, 13)], {}
  for index, part in ipairs(sizes and sizes.masks or {}) do
    found[index] = math.floor(band(value, part[3]) / band(part[3], -part[3]))
  end
  return found
end

local function format_name(value)
  return format("%s %s%s", FORMAT_KINDS[rshift(value, 13)] or "Reserved",
    table.concat(component_bits(value), ":"), band(value, 0x1000) == 0 and " unpacked" or "")
end

local function sample_bits(size, packed)
  return packed and size or 8 * math.ceil(size / 8)
end

-- Nothing for 4:2:2, whose size depends on where the rows end.
local function pixel_bytes(value, count)
  if rshift(value, 13) >= YCRCB then
    return
  end
  local total = 0
  for _, size in ipairs(component_bits(value)) do
    total = total + sample_bits(size, band(value, 0x1000) ~= 0)
  end
  return math.ceil(total * count / 8)
end

local CHANNELS = {
  [0] = "Front left", "Front right", "Rear left", "Rear right", "Centre", "Subwoofer",
  "Surround left", "Surround right", [254] = "Both fronts",
}
local RATE_OFF = 255
local RATES = {
  [0] = "8000 Hz", "16000 Hz", "24000 Hz", "32000 Hz", "40000 Hz", "48000 Hz", "11025 Hz",
  "22050 Hz", "44100 Hz", [RATE_OFF] = "Off",
}
local LAWS = { [0] = "Linear", "mu-law", "A-law" }
local SCHEMES = { [0] = "DTCP", "HDCP" }
local EYES = { [0] = "Both", "Right", "Left", "Both" }
local LINK_TYPES = { [0] = "Refused", "Type I", "Type II", "Type III", "Type IV" }

local function named(names, value)
  return names[value] or format("reserved (%d)", value)
end

local function signed(value, width)
  return value >= 2 ^ (width - 1) and math.floor(value - 2 ^ width) or value
end

---------------------------------------------------------------------------
-- The packets of protocol version 0 (IV.C, XVI). A layout has:
--
--   name      for the Info column
--   way       the only direction that it may take, if any
--   fields    those after the type
--   optional  one more field, if the length leaves room
--   parameters, parameter_bytes
--             a last field, and a function(reader, room) that finds its size
--   body      function(reader, size, values) for the part of variable size
--   body_bytes  that size, if it is fixed
--   crc       ONE: at the end. TWO: after the fields and after the body.
--             OPEN: after the fields only
--   info      function(values, body size, reader) for the Info column
--   check     function(reader, values) for what the fields must satisfy

local ONE, TWO, OPEN = "one", "two", "open"
local V0 = {}

local function plain(field)
  return function(reader, size) reader:take(field, size) end
end

local function byte_count(_, size)
  return format("%d bytes", size)
end

local function area(prefix, ...)
  return {
    uint(2, prefix .. ".x", "Left"), uint(2, prefix .. ".y", "Top"),
    uint(2, prefix .. ".width", "Width"), uint(2, prefix .. ".height", "Height"), ...
  }
end

local function area_name(v)
  return format("%dx%d at %d,%d", v.width, v.height, v.x, v.y)
end

V0[255] = {
  name = "Sub-frame header", way = FORWARD,
  fields = {
    hex(3, "header.unique_word", "Rest of the unique word"),
    uint(4, "header.length", "Sub-frame length"),
    uint(2, "header.version", "Protocol version"),
    uint(2, "header.subframe", "Sub-frame count"),
    uint(3, "header.media_frame", "Media-frame count"),
  },
  check = function(reader, v)
    if v.unique_word ~= 0x005a3b then
      reader:malformed("wrong unique word")
    end
  end,
  info = function(v)
    return format("%s, media frame %d, sub-frame %d",
      v.length == 0 and "asynchronous" or format("%d bytes", v.length), v.media_frame, v.subframe)
  end,
}

V0[0] = { name = "Filler", body = plain(bytes("filler.zeros", "Zeros")), info = byte_count }

local PIXELS = bytes("pixels", "Pixels")

V0[1] = {
  name = "Video", crc = TWO,
  fields = {
    FORMAT,
    bits(1, "video.attributes", "Attributes", {
      { "eyes", "Eyes", 0x03, EYES }, { "alternate_rows", "Every other row", 0x04 },
      { "alternate_columns", "Every other column", 0x08 },
    }),
    uint(2, "video.left", "Left"), uint(2, "video.top", "Top"),
    uint(2, "video.right", "Right"), uint(2, "video.bottom", "Bottom"),
    uint(2, "video.x", "Start x"), uint(2, "video.y", "Start y"),
    uint(2, "video.count", "Pixel count"),
  },
  body = function(reader, size, v)
    reader:take(PIXELS, size)
    reader:expect_size(size, pixel_bytes(v.format, v.count))
  end,
  check = function(reader, v)
    if v.x < v.left or v.x > v.right or v.y < v.top or v.y > v.bottom then
      reader:malformed("starts outside its window")
    end
  end,
  info = function(v)
    local eye = EYES[band(v.attributes, 3)]
    return format("%d,%d-%d,%d, %d pixels from %d,%d, %s%s", v.left, v.top, v.right, v.bottom,
      v.count, v.x, v.y, format_name(v.format),
      eye == "Both" and "" or ", " .. eye:lower() .. " eye")
  end,
}

local SAMPLES = bytes("audio.samples", "Samples")

V0[2] = {
  name = "Audio", crc = TWO,
  fields = {
    uint(1, "audio.channel", "Channel", CHANNELS),
    uint(2, "audio.count", "Sample count"),
    bits(1, "audio.format", "Sample format", {
      { "bits", "Bits", 0x1f }, { "packed", "Packed", 0x20 },
    }),
    uint(1, "audio.rate", "Rate", RATES),
  },
  body = function(reader, size, v)
    local each = sample_bits(band(v.format, 0x1f), band(v.format, 0x20) ~= 0)
    reader:take(SAMPLES, size)
    reader:expect_size(size, math.ceil(each * v.count / 8))
  end,
  check = function(reader, v)
    if not CHANNELS[v.channel] or not RATES[v.rate] or v.rate == RATE_OFF then
      reader:malformed("no such channel or rate")
    end
  end,
  info = function(v)
    return format("%s, %d samples of %d bits, %s", named(CHANNELS, v.channel), v.count,
      band(v.format, 0x1f), named(RATES, v.rate))
  end,
}

-- No packet gives the size of a user stream's parameters.
local MAX_USER_PARAMETERS = 256
mddi.prefs.user_parameters = Pref.string("User streams' parameter bytes", "",
  "As in 56=4,57=0. For a type that is not listed, they end at the first CRC that fits.")

local function user_parameter_bytes(reader, room)
  for id, size in mddi.prefs.user_parameters:gmatch("(%d+)=(%d+)") do
    if tonumber(id) == reader.type then
      return math.min(tonumber(size), room)
    end
  end
  local raw, at = reader.raw, reader.at
  local crc = crc16(raw, RECORD_BYTES, at)
  for size = 0, math.min(room, MAX_USER_PARAMETERS) do
    if at + size + CRC_BYTES > reader.have then
      return size
    end
    local low, high = byte(raw, at + size + 1, at + size + 2)
    if judge_crc(low + 256 * high, crc, reader.way) ~= CRC_BAD then
      return size
    end
    crc = crc_step(crc, low)
  end
  return 0
end

for id = 56, 63 do
  V0[id] = {
    name = "User stream " .. id, crc = TWO,
    fields = { uint(2, "user.id", "Stream ID") },
    parameters = bytes("user.parameters", "Parameters"), parameter_bytes = user_parameter_bytes,
    body = plain(DATA),
    info = function(v, size) return format("ID %d, %d bytes", v.id, size) end,
  }
end

local COLOUR = {
  uint(1, "map.blue", "Blue"), uint(1, "map.green", "Green"), uint(1, "map.red", "Red"),
}

V0[64] = {
  name = "Colour map", crc = TWO,
  fields = { uint(2, "map.count", "Entries"), uint(2, "map.offset", "First entry") },
  body = function(reader, size, v)
    local tree = reader.tree
    for index = 0, math.floor(math.min(size, reader.have - reader.at) / 3) - 1 do
      reader.tree = tree:add(reader.tvb(reader.at, 3), format("Entry %d", v.offset + index))
      reader:take_all(COLOUR)
    end
    reader.tree = tree
    reader:expect_size(size, 3 * v.count)
  end,
  info = function(v) return format("%d entries from %d", v.count, v.offset) end,
}

local ZERO, REENABLE = hex(1, "zero", "All zero"), hex(1, "reenable", "Driver re-enable")
local TURN_1 = bytes("reverse.turn_around_1", "Turn-around 1")
local TURN_2 = bytes("reverse.turn_around_2", "Turn-around 2")
local WINDOW = bytes("reverse.window", "Window")
local WINDOW_BYTES = uint(2, "reverse.window_bytes", "Window in forward bytes")

V0[65] = {
  name = "Reverse encapsulation", way = FORWARD, crc = OPEN,
  fields = {
    bits(1, "reverse.flags", "Flags", {
      { "capability", "Send the capabilities", 0x01 }, { "camera", "Send the camera", 0x02 },
    }),
    uint(1, "reverse.divisor", "Rate divisor"),
    uint(1, "reverse.t1", "Turn-around 1 length"), uint(1, "reverse.t2", "Turn-around 2 length"),
  },
  body = function(reader, size, v)
    local window = size - 2 - v.t1 - v.t2
    if window < 0 then
      return reader:malformed("the turn-arounds do not fit")
    end
    reader:take(ZERO)
    reader:take(TURN_1, v.t1)
    reader:take(WINDOW, window)
    reader:derive(WINDOW_BYTES, window)
    reader:take(TURN_2, v.t2)
    reader:take(REENABLE)
  end,
  check = function(reader, v)
    -- A PHY that turns its lane around has none of the three.
    if v.divisor == 0 and v.t1 + v.t2 > 0 then
      reader:malformed("turn-arounds with divisor 0")
    end
  end,
  info = function(v, size)
    return format("divisor %d, t1 %d, window %d, t2 %d%s%s", v.divisor, v.t1,
      math.max(size - 2 - v.t1 - v.t2, 0), v.t2, band(v.flags, 1) == 1 and ", capability?" or "",
      band(v.flags, 2) == 2 and ", camera?" or "")
  end,
}

V0[66] = {
  name = "Capability", way = REVERSE,
  fields = {
    uint(2, "caps.version", "Protocol version"),
    uint(2, "caps.min_version", "Lowest protocol version"),
    uint(2, "caps.rate_mbps", "Top rate on each pair (Mbit/s)"),
    flags(1, "caps.types", "Interface types", {
      [0] = "Forward II", "Forward III", "Forward IV", "Reverse II", "Reverse III", "Reverse IV",
    }, 6),
    uint(2, "caps.width", "Width"), uint(2, "caps.height", "Height"),
    uint(1, "caps.grey_bits", "Grey bits", nil, 0x0f),
    uint(3, "caps.map_size", "Colour map size"),
    bits(2, "caps.rgb", "RGB bits", FORMAT_SIZES[RGB].masks),
    bits(2, "caps.ycrcb", "YCrCb bits", FORMAT_SIZES[YCRCB].masks),
    bits(4, "caps.features", "Features", {
      { "block_move", "Block move", 0x0001 }, { "area_fill", "Area fill", 0x0002 },
      { "pattern_fill", "Pattern fill", 0x0004 }, { "data_channel", "Data channel", 0x0008 },
      { "transparency", "Transparent colour", 0x0010 }, { "packed_video", "Packed video", 0x0020 },
      { "packed_audio", "Packed audio", 0x0040 }, { "camera", "Camera", 0x0080 },
      { "pointer", "Pointer", 0x0800 }, { "keyboard", "Keyboard", 0x1000 },
    }),
    uint(1, "caps.frame_rate", "Frames a second"),
    uint(2, "caps.audio_buffer", "Audio buffer depth"),
    flags(2, "caps.audio_channels", "Audio channels", CHANNELS, 8),
    flags(2, "caps.audio_rates", "Audio rates", RATES, 9),
    uint(2, "caps.min_subframe_rate", "Fewest sub-frames a second"),
    flags(2, "caps.mic_rates", "Microphone rates", RATES, 9),
    flags(2, "caps.protection", "Content protection", SCHEMES, 2),
  },
  body = plain(EXTRA),
  info = function(v)
    return format("%dx%d, %d Hz, %d Mbit/s a pair, versions %d-%d", v.width, v.height,
      v.frame_rate, v.rate_mbps, v.min_version, v.version)
  end,
}

-- The patent leaves these undefined; this project sends HID boot reports. Each
-- direction has its fields, the fewest bytes that it needs, and its Info text.
local function report(name, ways)
  return {
    name = name,
    body = function(reader, size)
      local way, stop = ways[reader.way], reader.at + size
      for index = 1, math.min(size, #way) do
        reader:take(way[index])
      end
      reader:take(DATA, stop - reader.at)
      if size < way.least or size > #way then
        reader:malformed("a report of %d bytes", size)
      end
    end,
    info = function(v, size, reader)
      local way = ways[reader.way]
      if size < way.least or reader.at > reader.have then
        return byte_count(v, size)
      end
      return way.info(v, reader.raw:sub(reader.at - CRC_BYTES - size + 1, reader.at - CRC_BYTES))
    end,
  }
end

local KEY = hex(1, "keyboard.key", "Key")

V0[67] = report("Keyboard", {
  [FORWARD] = {
    flags(1, "keyboard.leds", "LEDs", {
      [0] = "Num lock", "Caps lock", "Scroll lock", "Compose", "Kana",
    }, 5),
    least = 1, info = function(v) return format("LEDs 0x%02x", v.leds) end,
  },
  [REVERSE] = {
    flags(1, "keyboard.modifiers", "Modifiers", {
      [0] = "Left Ctrl", "Left Shift", "Left Alt", "Left GUI",
      "Right Ctrl", "Right Shift", "Right Alt", "Right GUI",
    }, 8),
    hex(1, "keyboard.reserved", "Reserved"), KEY, KEY, KEY, KEY, KEY, KEY,
    least = 8,
    info = function(v, raw)
      local keys = raw:sub(3, 8):gsub(".", function(key)
        return key == "\0" and "" or format(" 0x%02x", byte(key))
      end)
      return format("modifiers 0x%02x, %s", v.modifiers, keys == "" and "no keys" or "keys" .. keys)
    end,
  },
})

V0[68] = report("Pointer", {
  [FORWARD] = { least = 0, info = function() return "state?" end },
  [REVERSE] = {
    flags(1, "pointer.buttons", "Buttons", { [0] = "Left", "Right", "Middle" }, 3),
    int(1, "pointer.dx", "X movement"), int(1, "pointer.dy", "Y movement"),
    int(1, "pointer.wheel", "Wheel movement"),
    least = 3,
    info = function(v)
      return format("buttons 0x%02x, by %d,%d%s", v.buttons, signed(v.dx, 8), signed(v.dy, 8),
        v.wheel and format(", wheel %d", signed(v.wheel, 8)) or "")
    end,
  },
})

V0[69] = { name = "Link shutdown", way = FORWARD }

V0[70] = {
  name = "Status", way = REVERSE,
  fields = {
    uint(3, "status.wanted", "Reverse bytes wanted"), uint(1, "status.errors", "CRC errors"),
  },
  optional = uint(1, "status.changed", "Capability change"),
  check = function(reader, v)
    if v.errors > 0 then
      reader.tree:add_proto_expert_info(experts.errors)
    end
  end,
  info = function(v)
    return format("%d errors, wants %d bytes%s", v.errors, v.wanted,
      (v.changed or 0) > 0 and ", capability changed" or "")
  end,
}

V0[71] = {
  name = "Block move", way = FORWARD,
  fields = area("move", int(2, "move.dx", "X movement"), int(2, "move.dy", "Y movement")),
  info = function(v)
    return format("%s by %d,%d", area_name(v), signed(v.dx, 16), signed(v.dy, 16))
  end,
}

V0[72] = {
  name = "Area fill", way = FORWARD,
  fields = area("fill", FORMAT, hex(4, "fill.pixel", "Pixel")),
  info = function(v)
    return format("%s with 0x%x, %s", area_name(v), v.pixel, format_name(v.format))
  end,
}

V0[73] = {
  name = "Pattern fill", way = FORWARD, crc = TWO,
  fields = area("pattern", uint(2, "pattern.columns", "Pattern width"),
    uint(2, "pattern.rows", "Pattern height"), FORMAT),
  body = function(reader, size, v)
    local row = pixel_bytes(v.format, v.columns)
    reader:take(PIXELS, size)
    reader:expect_size(size, row and row * v.rows)
  end,
  info = function(v)
    return format("%s with %dx%d, %s", area_name(v), v.columns, v.rows, format_name(v.format))
  end,
}

-- The header is this project's, and lies under the data CRC.
local CHANNEL_HEADER_BYTES = 8
local CHANNEL_HEADER = {
  uint(1, "channel.session", "Session"), uint(1, "channel.poll", "Poll"),
  uint(2, "channel.offset", "Offset"), uint(2, "channel.ack", "Next offset expected"),
  uint(2, "channel.room", "Room"),
}

V0[74] = {
  name = "Data channel", crc = TWO,
  body = function(reader, size)
    if size < CHANNEL_HEADER_BYTES then
      reader:take(DATA, size)
      return reader:malformed("no room for the header")
    end
    reader:take_all(CHANNEL_HEADER)
    reader:take(DATA, size - CHANNEL_HEADER_BYTES)
  end,
  info = function(v, size)
    return v.room and format("session %d, poll %d, %d bytes at %d, ack %d, room %d", v.session,
      v.poll, size - CHANNEL_HEADER_BYTES, v.offset, v.ack, v.room)
  end,
}

local function handoff(name, way)
  return {
    name = name, way = way,
    fields = { bits(1, "handoff", "Interface type", {
      { "link", "Link", 0x80, WAYS }, { "type", "Type", 0x07, LINK_TYPES },
    }) },
    check = function(reader, v)
      local wanted = band(v.handoff, 7)
      if wanted == 0 and way == REVERSE then
        reader.tree:add_proto_expert_info(experts.refused)
      elseif wanted == 0 or not LINK_TYPES[wanted] then
        reader:malformed("no such interface type")
      end
    end,
    info = function(v)
      return WAYS[rshift(v.handoff, 7)]:lower() .. ", " .. named(LINK_TYPES, band(v.handoff, 7))
    end,
  }
end

V0[75] = handoff("Handoff request", FORWARD)
V0[76] = handoff("Type acknowledge", REVERSE)
V0[77] = handoff("Perform handoff", FORWARD)

V0[78] = {
  name = "Audio channel enable", way = FORWARD,
  fields = { flags(1, "audio.enable", "Channels", CHANNELS, 6) },
  info = function(v) return format("mask 0x%02x", v.enable) end,
}

V0[79] = {
  name = "Reverse audio rate", way = FORWARD,
  fields = { uint(1, "mic.rate", "Rate", RATES) },
  optional = uint(1, "mic.format", "Sample format", LAWS, 0x03),
  info = function(v) return named(RATES, v.rate) .. ", " .. named(LAWS, band(v.format or 0, 3)) end,
}

V0[80] = {
  name = "Content protection",
  fields = { uint(1, "protection.scheme", "Scheme", SCHEMES) },
  body = plain(bytes("protection.message", "Message")),
  info = function(v, size) return format("%s, %d bytes", named(SCHEMES, v.scheme), size) end,
}

V0[81] = {
  name = "Transparent colour", way = FORWARD,
  fields = {
    uint(1, "transparent.enable", "Enable", { [0] = "Off", "On" }, 0x01),
    FORMAT, hex(4, "transparent.pixel", "Pixel"),
  },
  info = function(v)
    return band(v.enable, 1) == 0 and "off" or format("0x%x, %s", v.pixel, format_name(v.format))
  end,
}

local GUARD_BYTES, PERIOD_BYTES, CALIBRATION_BYTES = 8, 512, 512
local GUARD_1, GUARD_2 = bytes("delay.guard_1", "Guard 1"), bytes("delay.guard_2", "Guard 2")
local PERIOD = bytes("delay.period", "Measurement period")

V0[82] = {
  name = "Round-trip delay", way = FORWARD, crc = OPEN,
  body_bytes = 2 + 2 * GUARD_BYTES + PERIOD_BYTES,
  body = function(reader)
    reader:take(ZERO)
    reader:take(GUARD_1, GUARD_BYTES)
    reader:take(PERIOD, PERIOD_BYTES)
    reader:take(GUARD_2, GUARD_BYTES)
    reader:take(REENABLE)
  end,
}

local SEQUENCE = bytes("calibration.sequence", "Calibration sequence")
-- By the number of pairs, in either phase of the strobe (XVI.T)
local TOGGLES = {
  [1] = { "\xaa\xaa", "\x55\x55" }, [2] = { "\xcc\xcc", "\x33\x33" },
  [4] = { "\xf0\xf0", "\x0f\x0f" }, [8] = { "\xff\x00", "\x00\xff" },
}

V0[83] = {
  name = "Skew calibration", way = FORWARD, crc = OPEN, body_bytes = CALIBRATION_BYTES,
  body = function(reader)
    local sent = reader.raw:sub(reader.at + 1, reader.at + CALIBRATION_BYTES)
    reader:take(SEQUENCE, CALIBRATION_BYTES)
    for _, toggle in ipairs(TOGGLES[reader.pairs] or {}) do
      if sent == toggle:rep(CALIBRATION_BYTES / 2):sub(1, #sent) then
        return
      end
    end
    reader:malformed("the sequence does not toggle every pair")
  end,
}

---------------------------------------------------------------------------
-- The packets of protocol version 1 (Documentation/mddi/version1.rst)

local V1 = { [0] = V0[0] }
local CLIENT_ID, RESERVED = uint(2, "client", "Client ID"), hex(2, "reserved", "Reserved")
local ZEROS = bytes("zeros", "Zeros")
local ZERO_BYTES = 8

-- A list of fields, with the fields of each list among the arguments in its place
local function joined(...)
  local fields = {}
  for _, each in ipairs({ ... }) do
    for _, field in ipairs(each.proto and { each } or each) do
      fields[#fields + 1] = field
    end
  end
  return fields
end

-- Version 0's layout, but for what is given
local function like(old, layout)
  for key, value in pairs(old) do
    layout[key] = layout[key] or value
  end
  return layout
end

V1[0x3bff] = like(V0[255], {
  fields = joined(hex(2, "header.unique_word", "Rest of the unique word"), RESERVED,
    { table.unpack(V0[255].fields, 2, 4) }, uint(4, "header.media_frame", "Media-frame count")),
  check = function(reader, v)
    if v.unique_word ~= 0x005a then
      reader:malformed("wrong unique word")
    end
  end,
})

V1[16] = like(V0[1], {
  fields = joined(CLIENT_ID, FORMAT, bits(2, "video.attributes", "Attributes", {
    { "eyes", "Eyes", 0x0003, { [0] = "Alternate display", "Right", "Left", "Both" } },
    { "alternate_rows", "Every other row", 0x0004 },
    { "alternate_columns", "Every other column", 0x0008 }, { "camera", "Camera", 0x0010 },
    { "no_window", "Ignore the window and the start", 0x0020 },
    { "buffer", "Buffer", 0x00c0, { [0] = "Refresh", "Offline", "Invalid", "All" } },
    { "display", "Alternate display", 0x0f00 }, { "last_row", "Last row", 0x8000 },
  }), { table.unpack(V0[1].fields, 3) }),
  check = function(reader, v)
    if band(v.attributes, 0xc0) == 0x80 then
      reader:malformed("no such buffer")
    elseif band(v.attributes, 0x20) == 0 then
      V0[1].check(reader, v)
    end
  end,
  info = function(v)
    return V0[1].info(v) .. (band(v.attributes, 3) == 0
      and format(", alternate display %d", band(rshift(v.attributes, 8), 15)) or "")
  end,
})

V1[65] = like(V0[65], {
  fields = joined(CLIENT_ID, bits(1, "reverse.flags", "Flags", {
    { "capability", "Send the capabilities", 0x01 }, { "status", "Send the status", 0x02 },
  }), { table.unpack(V0[65].fields, 2) }),
  body = function(reader, size, v)
    local window = size - 2 * ZERO_BYTES - v.t1 - v.t2
    if window < 0 then
      return reader:malformed("the turn-arounds do not fit")
    end
    reader:take(ZEROS, ZERO_BYTES)
    reader:take(TURN_1, v.t1)
    reader:take(WINDOW, window)
    reader:derive(WINDOW_BYTES, window)
    reader:take(TURN_2, v.t2)
    reader:take(ZEROS, ZERO_BYTES)
  end,
  info = function(v, size)
    return (V0[65].info(v, size - 2 * ZERO_BYTES + 2):gsub("camera", "status"))
  end,
})

V1[66] = like(V0[66], {
  fields = joined(CLIENT_ID, { table.unpack(V0[66].fields, 1, 3) }, {
    hex(1, "caps.interface", "Interface types"), uint(1, "caps.displays", "Alternate displays"),
    uint(2, "caps.calibrated_mbps", "Top rate after calibration (Mbit/s)"),
    uint(2, "caps.width", "Width"), uint(2, "caps.height", "Height"),
    uint(2, "caps.window_width", "Window width"), uint(2, "caps.window_height", "Window height"),
    uint(4, "caps.map_size", "Colour map size"), hex(2, "caps.map_rgb", "Colour map RGB bits"),
    bits(2, "caps.rgb", "RGB bits", FORMAT_SIZES[RGB].masks),
    uint(1, "caps.grey_bits", "Grey bits", nil, 0x0f), hex(1, "reserved", "Reserved"),
    bits(2, "caps.ycrcb", "YCrCb bits", FORMAT_SIZES[YCRCB].masks),
    hex(2, "caps.bayer", "Bayer"), uint(2, "caps.cursor_planes", "Alpha-cursor planes"),
    hex(4, "caps.features", "Features"), uint(1, "caps.frame_rate", "Frames a second"),
    uint(1, "caps.min_frame_rate", "Fewest frames a second"),
    uint(2, "caps.min_subframe_rate", "Fewest sub-frames a second"),
    uint(2, "caps.audio_buffer", "Audio buffer depth"),
    hex(2, "caps.audio_channels", "Audio channels"), hex(2, "caps.audio_rates", "Audio rates"),
    uint(1, "caps.audio_bits", "Audio resolution"),
    uint(1, "caps.mic_bits", "Microphone resolution"), hex(2, "caps.mic_rates", "Microphone rates"),
    hex(1, "caps.keyboard", "Keyboard format"), hex(1, "caps.pointer", "Pointer format"),
    hex(2, "caps.protection", "Content protection"),
    hex(2, "caps.manufacturer", "Manufacturer"), hex(2, "caps.product", "Product"), RESERVED,
    uint(4, "caps.serial", "Serial number"),
    uint(1, "caps.week", "Week of manufacture"), uint(1, "caps.year", "Year of manufacture"),
  }),
  info = function(v) return format("%04x:%04x, %s", v.manufacturer, v.product, V0[66].info(v)) end,
})

V1[69] = like(V0[69], { crc = OPEN, body_bytes = 2 * ZERO_BYTES, body = plain(ZEROS) })

V1[70] = {
  name = "Status", way = REVERSE, check = V0[70].check, info = V0[70].info,
  fields = {
    CLIENT_ID, uint(2, "status.wanted", "Reverse bytes wanted"),
    uint(1, "status.errors", "CRC errors"), V0[70].optional, hex(2, "status.busy", "Busy flags"),
  },
}

local V1_PERIOD_BYTES = 64 -- and those of each guard

V1[82] = like(V0[82], {
  fields = { CLIENT_ID }, body_bytes = 3 * V1_PERIOD_BYTES + 2,
  body = function(reader)
    reader:take(GUARD_1, V1_PERIOD_BYTES)
    reader:take(PERIOD, V1_PERIOD_BYTES)
    reader:take(ZEROS, 2)
    reader:take(GUARD_2, V1_PERIOD_BYTES)
  end,
})

V1[83] = {
  name = "Skew calibration", way = FORWARD, crc = OPEN, fields = { CLIENT_ID },
  body = plain(SEQUENCE),
}

local WRITE, READ, ANSWER = 0, 2, 3
local ACCESSES = { [WRITE] = "Write", [READ] = "Read", [ANSWER] = "Answer" }
local VALUE = hex(4, "register.value", "Value")

V1[146] = {
  name = "Register access", crc = TWO,
  fields = {
    CLIENT_ID, bits(2, "register.access", "Access", {
      { "kind", "Kind", 0xc000, ACCESSES }, { "words", "Words", 0x3fff },
    }),
    hex(4, "register.address", "Address"),
  },
  body = function(reader, size, v)
    for _ = 1, math.floor(size / 4) do
      reader:take(VALUE)
      v.first = v.first or v.value
    end
    reader:expect_size(size, rshift(v.access, 14) == READ and 0 or 4 * band(v.access, 0x3fff))
  end,
  check = function(reader, v)
    local kind = rshift(v.access, 14)
    if not ACCESSES[kind] then
      reader:malformed("no such access")
    elseif (kind == ANSWER) ~= (reader.way == REVERSE) then
      reader:malformed("wrong direction")
    end
  end,
  info = function(v)
    local words = band(v.access, 0x3fff)
    return format("%s 0x%08x%s%s", named(ACCESSES, rshift(v.access, 14)):lower(), v.address,
      v.first and format(" = 0x%08x", v.first) or "",
      words == 1 and "" or format(", %d words", words))
  end,
}

---------------------------------------------------------------------------
-- Versions

local function version(packets, type_bytes)
  local names = {}
  for id, layout in pairs(packets) do
    names[id] = layout.name
    layout.fields = layout.fields or {}
    layout.crc = layout.crc or ONE
    layout.min_bytes = (layout.crc == TWO and 2 or 1) * CRC_BYTES + (layout.body_bytes or 0)
    for _, field in ipairs(layout.fields) do
      layout.min_bytes = layout.min_bytes + field.size
    end
  end
  -- As wide in every version, so that a filter can compare it with any type
  return { packets = packets, type = define("uint16", type_bytes, "type", "Type", base.DEC, names) }
end

local VERSIONS = { [0] = version(V0, 1), version(V1, 2) }

---------------------------------------------------------------------------
-- Dissection

-- Everything after the type, in a packet that ends at the offset "stop".
-- Returns the text for the Info column.
local function dissect_layout(reader, layout, stop)
  local spare = stop - reader.at - layout.min_bytes
  local length = stop - RECORD_BYTES - LENGTH_BYTES
  local v = reader.values
  if layout.way and layout.way ~= reader.way then
    reader:malformed("wrong direction")
  end
  if spare < 0 then
    reader:malformed("length %d, not %d", length, length - spare)
  end
  if not reader:take_all(layout.fields) or spare < 0 then
    return
  end

  if layout.optional and spare > 0 then
    reader:take(layout.optional)
    spare = spare - layout.optional.size
  end
  if layout.parameters then
    local size = layout.parameter_bytes(reader, spare)
    reader:take(layout.parameters, size)
    spare = spare - size
  end
  if spare > 0 and (layout.body_bytes or not layout.body) then
    reader:malformed("length %d, not %d", length, length - spare)
  end
  if layout.crc ~= ONE then
    reader:take_crc(CRC, RECORD_BYTES)
  end

  local start, size = reader.at, spare + (layout.body_bytes or 0)
  if layout.body then
    layout.body(reader, size, v)
  end
  reader:take(EXTRA, start + size - reader.at)
  if layout.crc == ONE then
    reader:take_crc(CRC, RECORD_BYTES)
  elseif layout.crc == TWO then
    reader:take_crc(DATA_CRC, start)
  end

  if layout.check then
    layout.check(reader, v)
  end
  return layout.info and layout.info(v, size, reader)
end

local function dissect_packet(reader, spec)
  local captured = reader.have
  if not reader:take(LENGTH) then
    reader:note("truncated", "Truncated")
    return "Packet"
  end
  local stop = reader.at + reader.values.length
  reader.have = math.min(captured, stop)
  if stop > captured then
    reader:note("truncated", format("Truncated by %d bytes", stop - captured))
  elseif stop < captured then
    reader:malformed("%d bytes after the packet", captured - stop)
  end
  if not reader:take(spec.type) then
    if reader.at > stop then
      reader:malformed("no type")
    end
    return "Packet"
  end

  reader.type = reader.values[spec.type.key]
  reader.values = {}
  local layout = spec.packets[reader.type]
  if not layout then
    reader:take(DATA, stop - reader.at)
    reader:note("unknown", "Unknown type")
    return format("Type %d", reader.type)
  end
  local info = dissect_layout(reader, layout, stop)
  return info and layout.name .. ": " .. info or layout.name
end

local function dissect_record(reader, pinfo)
  local root, v = reader.tree, reader.values
  reader.tree = root:add(reader.tvb(0, math.min(reader.have, RECORD_BYTES)), "Link")
  if not reader:take_all(RECORD) then
    reader:note("truncated", "Truncated")
    return "Record"
  end
  reader.way, reader.pairs = v.direction, v.pairs
  reader.tree:append_text(format(": %s, %d x %g Mbit/s", named(WAYS, v.direction), v.pairs,
    v.rate_kbps / 1000 / math.max(v.pairs, 1)))
  if band(v.flags, 1) == 1 then
    reader:note("damaged", "Damaged on the cable")
  end
  reader.tree = root

  if not WAYS[v.direction] then
    reader:malformed("direction %d", v.direction)
    return "Record"
  end
  pinfo.cols.src = v.direction == FORWARD and "host" or "client"
  pinfo.cols.dst = v.direction == FORWARD and "client" or "host"
  if not VERSIONS[v.version] then
    reader:take(DATA, reader.have - reader.at)
    reader:note("unknown", "Unknown version")
    return format("Version %d", v.version)
  end
  return dissect_packet(reader, VERSIONS[v.version])
end

function mddi.dissector(tvb, pinfo, tree)
  local have = tvb:len()
  local root = tree:add(mddi, tvb(0, have))
  local reader = setmetatable({
    tvb = tvb, raw = have > 0 and tvb:raw(0, have) or "", at = 0, have = have, tree = root,
    number = pinfo.number, values = {}, notes = {},
  }, Reader)
  local info = dissect_record(reader, pinfo)
  root:append_text(", " .. info)
  pinfo.cols.protocol = "MDDI"
  pinfo.cols.info = info .. table.concat(reader.notes)
  return have
end

local function list(map)
  local items = {}
  for _, item in pairs(map) do
    items[#items + 1] = item
  end
  return items
end

mddi.fields = list(registered)
mddi.experts = list(experts)
DissectorTable.get("wtap_encap"):add(wtap_encaps.USER0, mddi)
