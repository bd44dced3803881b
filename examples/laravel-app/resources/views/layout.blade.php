<!doctype html>
<html lang="en">
<head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>{{ config('app.name') }}</title>
    <style>
        body { margin: 0; padding: 24px; font: 17px/1.5 system-ui, sans-serif; color: #1c1917; background: #faf7f2; }
        section { margin: 16px 0; padding: 4px 16px 16px; border-radius: 14px; background: white; overflow-wrap: anywhere; }
        h2 { margin-bottom: 0; font-size: 14px; color: #57534e; }
        button { padding: 10px 16px; border: 0; border-radius: 10px; font: inherit; color: white; background: #9a3412; }
        label { display: grid; margin: 12px 0; }
        input { min-width: 0; padding: 8px; font: inherit; }
        a { color: #9a3412; }
    </style>
</head>
<body>
    <main>@yield('content')</main>
</body>
</html>
