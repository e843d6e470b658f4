# The keyword options of read_series, which are also keys of an entry under `datasets`.
time:
  description: Name of the time column or variable, or false if the file has none.
  anyOf: [{type: string, minLength: 1}, {const: false}]
header:
  description: Row that holds the column names, counted from 1, or 0 if there is none.
  type: integer
  minimum: 0
last_row:
  description: Last row to read of a text file or a sheet, counted from 1.
  type: integer
  minimum: 1
identifier:
  description: Column or columns that say which series a row belongs to, or false for none.
  anyOf:
    - {type: string, minLength: 1}
    - {type: array, items: {type: string}, minItems: 1}
    - {const: false}
member:
  description: File to read from a zip or tar archive.
  type: string
  minLength: 1
sheet:
  description: Name of the workbook's sheet, or its position counted from 1.
  type: [string, integer]
variable:
  description: Array or arrays to read from an npz, HDF5, MATLAB, NetCDF or JSON file.
  type: [string, array]
  items: {type: string}
  minItems: 1
time_axis:
  description: Axis of an array along which time runs; 0 is the first and -1 the last.
  type: integer
mask:
  description: Cells of a field to leave out, by their value in the file's mask variable.
  enum: [nonzero, zero, none]
encoding:
  description: Encoding of a text file, such as cp1251 or shift_jis.
  type: string
  minLength: 1
delimiter:
  description: The character between the cells of a text file; a space means any white space.
  type: string
  minLength: 1
  maxLength: 1
decimal:
  description: The decimal mark.
  enum: [".", ","]
day_first:
  description: Whether 01/02/2024 is 1 February (true) or 2 January (false).
  type: boolean
missing:
  description: On a missing value, stop (error), repeat the previous one (fill) or skip the row (drop).
  enum: [error, fill, drop]
missing_marks:
  description: More words or numbers that mean "missing". Numbers, or [], replace the guess of marks.
  type: array
  items: {type: [string, number]}
repeated_times:
  description: On rows with the same time, stop (error) or keep their first, last or mean.
  enum: [error, first, last, mean]
uneven_times:
  description: >-
    On gaps or uneven steps, stop (error), give each even step the latest earlier row (fill)
    or count each row as one step (ignore).
  enum: [error, fill, ignore]
constant:
  description: Leave out a column that never changes (drop), or use it (keep).
  enum: [drop, keep]
