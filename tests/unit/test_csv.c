#include "check.h"
#include "core/random.h"
#include "files/csv.h"

#include <math.h>

static void check_number(double number)
{
    char wanted[32];
    char written[32] = "";
    snprintf(wanted, sizeof wanted, "%.12g", number);
    FILE *stream = fmemopen(written, sizeof written, "w");
    csv_put_number(stream, number);
    fclose(stream);
    assert_string_equal(written, wanted);
}

static void numbers_are_written_as_printf_writes_them(void **state)
{
    (void)state;
    const double edges[] = {
        0,    1,     -10,         0.125,         1e-4, 0.99999999999996, 99999999999.96,
        1e11, 1e300, 6234567.891, 12345678901.25};
    for (size_t i = 0; i < sizeof edges / sizeof *edges; i++)
        check_number(edges[i]);
    random_stream stream = random_start(1, 0);
    for (int i = 0; i < 20000; i++) {
        double number = random_normal(&stream) * pow(10, i % 20 - 6);
        check_number(number);
        check_number((float)number);
        check_number(round(number * 100) / 100 + 0.0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(numbers_are_written_as_printf_writes_them)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
