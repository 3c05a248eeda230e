# A camera whose frames are F1, a picture's number, a chunk's number, the picture's size, then 50 bytes.
name: camera
match: {at_byte: 0, equals: 0xF1}
id: {at_byte: 1}
offset: {at_byte: 2, type: u16, scale: 50}
size: {at_byte: 4, type: u32}
data: {at_byte: 8}
