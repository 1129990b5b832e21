<?php
// Prints signed request bodies, one a line, as a PHP client makes them.

foreach ([
    ['totalCostLimit' => 100.0],
    ['totalCostLimit' => 0.1 + 0.2],
    ['totalCostLimit' => 100 / 3],
    ['totalCostLimit' => null, 'yes' => true, 'no' => false],
    ['numbers' => 1e21, 'small' => 1e-7, 'negative' => -2.5, 'zero' => -0.0, 'most' => PHP_INT_MAX],
    ['micros' => 1.7e15],
    ['text' => "é 应用 😀 \"q\" \\ / <&> \t", 'empty' => ''],
    ['nested' => ['z' => "é应😀 / <&> \u{2028} \x7f \x1f \n \"", 'a' => [1.0, 1e21, null, true, new stdClass(), []]]],
    ['Z' => 1, 'a' => 2, 10 => 3, 9 => 4, '～' => 5, '😀' => 6],
] as $extra) {
    $params = ['name' => '应用 ' . bin2hex(random_bytes(8))] + $extra;
    ksort($params);
    $pairs = [];
    foreach ($params as $name => $value) {
        $pairs[] = "$name=" . (is_array($value) ? json_encode($value, JSON_UNESCAPED_SLASHES | JSON_UNESCAPED_UNICODE) : $value);
    }
    $params['sign'] = strtoupper(hash('sha256', implode('&', $pairs) . getenv('PARTNER_API_SECRET')));
    echo json_encode($params), "\n";
}
