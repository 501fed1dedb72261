/* A row of numbers as printf's %g writes them, with commas between. See supolar/io/text/writer.py. */

/* `tens` are the powers of ten from -40 to 40. Gives NULL where the rounding is in doubt, or the number is out of reach. */
INLINE char *number(double value, int digits, const double *tens, char *text)
{
    double size = fabs(value);
    if (!size)
        return *text = '0', text + 1;
    if (isnan(size))
        return memcpy(text, "nan", 3), text + 3;
    if (!(size > 1e-30 && size < 1e30))
        return NULL;
    int power = (int)floor(ilogb(size) * 0.30103);
    power += size >= tens[41 + power];
    double scaled = size * tens[39 + digits - power], whole = floor(scaled + 0.5);
    if (fabs(scaled - whole) > 0.4999 || whole < tens[39 + digits] || whole >= tens[40 + digits])
        return NULL;
    char figures[16];
    for (uint64_t left = whole, k = digits; k--; left /= 10)
        figures[k] = '0' + left % 10;
    int plain = power >= -4 && power < digits, point = plain ? power : 0, last = digits - 1;
    while (last > MAX(point, 0) && figures[last] == '0')
        last--;
    if (value < 0)
        *text++ = '-';
    for (int k = MIN(point, 0); k <= last; k++) {
        *text++ = k < 0 ? '0' : figures[k];
        if (k == point && k < last)
            *text++ = '.';
    }
    if (!plain)
        *text++ = 'e', *text++ = power < 0 ? '-' : '+', *text++ = '0' + abs(power) / 10, *text++ = '0' + abs(power) % 10;
    return text;
}

/* `table` is those powers, then each column's digits. The line is left empty if any number cannot be written. */
APART void line(const double *values, len count, const double *table, char *out)
{
    char *text = out;
    for (len k = 0; k < count; k++) {
        if (!(text = number(values[k], table[81 + k], table, text)))
            return (void)(*out = 0);
        *text++ = k + 1 < count ? ',' : '\n';
    }
}
